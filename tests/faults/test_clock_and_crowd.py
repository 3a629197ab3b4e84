"""A clock that steps back, and many writers at once."""

from datetime import timedelta
from itertools import groupby
from random import Random

import pytest

import capledger
from ledger.store.store import Store
from tests.faults.children import CONTEXT, PATIENCE_SECONDS, ROUNDS, write_in_turn
from tests.faults.jobs import JOBS, NOW, opened
from tests.faults.trial import Trial
from tests.support.facts import pick
from tests.support.strikes import striking

WRITERS = 8


def test_a_clock_that_steps_back_at_every_reading_reorders_and_hides_nothing(url, start):
    random, readings = Random(5), [NOW + timedelta(days=1)]

    def clock():
        readings.append(readings[-1] - timedelta(seconds=random.choice([1e-6, 1, 3_600, 40 * 86_400])))
        return readings[-1]

    with capledger.Ledger(Store(url, clock)) as ledger:
        ledger.restore(start.backup)
        for number in range(1, 4):
            ledger.record("capmod", "A", id=f"up-{number}", effective="2021-07-01", summer_mw="1")
            assert pick(ledger.show("A"), "icap_mw") == [str(100 + number)]
        ledger.correct("A", "up-1", "Typo", summer_mw="11")
        assert pick(ledger.show("A"), "icap_mw") == ["113"]
        # October had ended by the ledger's own time, whatever the clock says now.
        assert readings[-1] < NOW - timedelta(days=40)
        assert [len(ledger.billing.close("2021-10")) for _ in range(2)] == [6, 0]
        assert ledger.billing.lines()[-1].amount == 31 * 500
        ledger.rebuild()
        ledger.verify(start.checkpoint, deep=True)
        times = [
            time
            for (_, time), _ in groupby(ledger._store.log().entries(), lambda e: (e.batch, e.recorded_at))
        ]
    assert len(times) == 7 and times == sorted(set(times))


@pytest.mark.parametrize("job", JOBS)
def test_a_retry_after_the_clock_stepped_back_adds_nothing(url, job, start):
    trial = Trial(url, job, start)
    for now in (NOW, NOW - timedelta(days=60)):
        with capledger.Ledger(Store(url, lambda now=now: now)) as ledger:
            trial.job(ledger)
        trial.holds_all()


def test_eight_writers_lose_nothing_and_readers_never_see_half_a_write(url, start, tmp_path):
    barrier, receipts = CONTEXT.Barrier(WRITERS + 1), CONTEXT.Queue()
    writers = [
        CONTEXT.Process(target=write_in_turn, args=(url, f"writer-{n}", barrier, receipts), daemon=True)
        for n in range(WRITERS)
    ]
    with capledger.open(url) as ledger, capledger.open(url) as other:
        began = ledger.restore(start.backup)[0].size
        for writer in writers:
            writer.start()
        seen, acknowledged = [], []
        try:
            for number in range(ROUNDS):
                barrier.wait(PATIENCE_SECONDS)
                # A reader looks after each receipt, while the other writers of that round queue or write.
                for _ in writers:
                    acknowledged.append(receipts.get(timeout=PATIENCE_SECONDS))
                    shown = ledger.show("A")
                    assert pick(shown, "icap_mw") == ["100"]
                    assert shown.viewpoint.position >= max([acknowledged[-1][2], *seen])
                    seen.append(shown.viewpoint.position)
                    if len(seen) % WRITERS == 1:
                        other.export(tmp_path / f"export-{number}")
        finally:
            barrier.abort()
            for writer in writers:
                writer.join(PATIENCE_SECONDS)
        assert [writer.exitcode for writer in writers] == [0] * WRITERS
        recorded = ROUNDS * (2 * WRITERS + 1)
        assert sum(count for _, count, _, _ in acknowledged) == recorded
        # Eight closed October, and one billed it: six lines and the close.
        assert ledger._store.log().position == began + recorded + 7
        for name, _, position, head in acknowledged:
            entry = ledger._store.entry(position)
            assert (entry.actor, entry.hash.hex()) == (name, head)
        ledger.verify(start.checkpoint, deep=True)


def test_a_reader_in_the_middle_of_a_write_neither_waits_nor_sees_it(url, start):
    trial, looks = Trial(url, "import", start), []
    with opened(url) as ledger, striking(ledger, trial.commit, lambda _: looks.append(trial.holds_nothing())):
        trial.job(ledger)
    assert len(looks) == 1
    trial.holds_all()
