"""Finds tests of several units that ran at the same time."""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal

from ledger.decimals import ZERO
from ledger.times import TICK
from projections.rules.verification.counted_tests import JudgedTest, best_of


def simultaneous_runs(tests_by_unit: Sequence[list[JudgedTest]]) -> Iterator[list[JudgedTest]]:
    """One test of each unit, all overlapping for the longest duration that any needs. Earliest first."""
    every = [test for tests in tests_by_unit for test in tests]
    needs = max(TICK, max((test.needs for test in every), default=timedelta(0)))
    # An overlap begins when its last test does.
    for start in sorted({test.start for test in every}):
        running = [
            [t for t in tests if t.start <= start and start + needs <= t.end] for tests in tests_by_unit
        ]
        if all(running):
            yield [best_of(tests) for tests in running]


def total_mw(run: list[JudgedTest]) -> Decimal:
    return sum((test.mw for test in run), ZERO)


def best_run(tests_by_unit: Sequence[list[JudgedTest]]) -> list[JudgedTest] | None:
    return max(simultaneous_runs(tests_by_unit), key=total_mw, default=None)
