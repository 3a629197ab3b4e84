"""The relief at which a scenario meets the reliability criterion, and its sampling error."""

import math
from collections.abc import Callable

import numpy as np

from projections.elcc.chronology import Scenario, loses_load, lost, run_days
from projections.elcc.model import Estimate, Flags, Floats, Ints

TOLERANCE_MW = 0.01
RESAMPLES = 200
# The one day that falls on the criterion would rate a small class by that day's weather alone. So relief is
# averaged over criteria from 1/BAND to BAND times the one asked for, evenly in the logarithm.
BAND = 1.5


def resample_weights(samples: int, seed: int) -> Floats:
    """How often each sample counts: once in row 0, and as in a bootstrap in the other rows."""
    drawn = np.random.default_rng([seed, 1]).multinomial(samples, np.full(samples, 1 / samples), RESAMPLES)
    return np.vstack([np.ones(samples), drawn])


def estimate(resampled: Floats) -> Estimate:
    return Estimate(float(resampled[0]), float(resampled[1:].std(ddof=1)))


def relief_needed(scenario: Scenario, allowed_days: float, weights: Floats) -> Floats:
    """The relief that leaves `allowed_days` days of loss in all samples together, for each row of weights."""
    # Deep enough that nearly every resample finds the far end of the band among these days.
    day, relief = worst_days(scenario, math.ceil(BAND * allowed_days + 10 * math.sqrt(allowed_days)))
    days_lost = np.cumsum(weights[:, day // scenario.days], axis=1)
    days_lost[:, -1] = np.inf
    through_band = np.log(np.clip(days_lost / allowed_days, 1 / BAND, BAND)) / (2 * math.log(BAND))
    return np.asarray((np.diff(through_band, axis=1, prepend=-0.5) * relief).sum(axis=1))


def worst_days(scenario: Scenario, count: int) -> tuple[Ints, Floats]:
    """The `count` days that need most relief to lose no load, worst first, and what each needs."""
    enough = scenario.relief_without_stores()
    count = min(count, len(enough))
    reach = scenario.stores.icap_mw.sum() / scenario.lever.min()
    floor = _nth_largest(enough, count) - reach
    day = np.flatnonzero(enough >= floor)
    enough = enough[day]
    if reach:
        tolerance = TOLERANCE_MW / scenario.lever.max()

        def loses_though_full(which: Ints, relief: Floats) -> Flags:
            return lost(run_days(scenario, day[which], relief))

        def loses(which: Ints, relief: Floats) -> Flags:
            return loses_load(scenario, day[which], relief)

        # Most days do begin with full stores. Assume so, check once, and search again where it was wrong.
        hoped = _bisect(loses_though_full, enough - reach, enough, count, tolerance)
        hoped = np.minimum(np.maximum(hoped, _nth_largest(hoped, count)), enough)
        doubtful = np.flatnonzero(hoped < enough)
        wrong = np.zeros(len(day), dtype=bool)
        wrong[doubtful] = loses(doubtful, hoped[doubtful])
        enough = _bisect(loses, hoped, np.where(wrong, enough, hoped), count, tolerance)
    order = np.argsort(-enough, kind="stable")[:count]
    return day[order], enough[order]


def _bisect(
    loses: Callable[[Ints, Floats], Flags], low: Floats, high: Floats, count: int, tolerance: float
) -> Floats:
    """Narrow each day's bounds, giving up on a day once `count` others are known to need more."""
    low, high = low.copy(), high.copy()
    while True:
        low = np.maximum(low, _nth_largest(low, count))
        which = np.flatnonzero(high - low > tolerance)
        if not len(which):
            return high
        middle = (low[which] + high[which]) / 2
        short = loses(which, middle)
        low[which[short]], high[which[~short]] = middle[short], middle[~short]


def _nth_largest(values: Floats, n: int) -> float:
    return float(np.partition(values, -n)[-n])
