"""Forced outages of Unlimited Resources, hour by hour (Schedule 9.1 F)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from projections.elcc.model import UnlimitedResource

# Each batch has its own random stream, so no sample depends on who draws it or on how many are drawn.
BATCH = 20


def sample_batch(
    units: Sequence[UnlimitedResource], hours: int, seed: int, batch: int
) -> NDArray[np.float32]:
    """Available MW in `BATCH` samples of `hours` hours.

    Each unit is a two-state Markov chain begun in its steady state, so it is out in any one hour with
    exactly its forced outage rate. Only the lengths of its runs and outages are drawn.
    """
    rng = np.random.default_rng([seed, 0, batch])
    failing = [(u.mw, u.forced_outage_rate, u.mttr_hours) for u in units if 0 < u.forced_outage_rate < 1]
    mw, rate, mttr_hours = np.tile(np.array(failing).reshape(-1, 3).T, BATCH)
    # A run lasts at least an hour, so a unit that is nearly always out must stay out for longer.
    repair = np.minimum(1 / mttr_hours, (1 - rate) / rate)
    failure = np.minimum(repair * rate / (1 - rate), 1.0)
    with np.errstate(divide="ignore"):
        run_scale, outage_scale = -1 / np.log1p(-failure), -1 / np.log1p(-repair)
    row = np.repeat(np.arange(BATCH) * (hours + 1), len(failing))

    def whole_hours(scale: NDArray[np.float64]) -> NDArray[np.intp]:
        return np.minimum(rng.standard_exponential(len(scale)) * scale, hours).astype(np.intp) + 1

    change_mw = np.zeros(BATCH * (hours + 1))
    start = np.where(rng.random(len(mw)) < rate, 0, whole_hours(run_scale))
    chain = np.arange(len(mw))
    while (within := start < hours).any():
        chain, start = chain[within], start[within]
        end = np.minimum(start + whole_hours(outage_scale[chain]), hours)
        np.subtract.at(change_mw, row[chain] + start, mw[chain])
        np.add.at(change_mw, row[chain] + end, mw[chain])
        start = end + whole_hours(run_scale[chain])
    installed_mw = sum(unit.mw for unit in units if unit.forced_outage_rate < 1)
    out_mw = np.cumsum(change_mw.reshape(BATCH, hours + 1), axis=1)[:, :hours]
    return np.asarray(installed_mw + out_mw, dtype=np.float32)
