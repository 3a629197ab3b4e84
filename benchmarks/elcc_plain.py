"""The obvious NumPy for the study's two inner jobs: every hour in turn, all samples at once.

It shares no code with the product's dispatch, so equal answers check that too.
"""

from collections.abc import Sequence

import numpy as np

from projections.elcc.model import Floats, UnlimitedResource
from projections.elcc.portfolio import Stores


def available_mw(units: Sequence[UnlimitedResource], hours: int, samples: int) -> Floats:
    rng = np.random.default_rng(1)
    mw, rate, mttr_hours = np.array([(u.mw, u.forced_outage_rate, u.mttr_hours) for u in units]).T
    repair, failure = 1 / mttr_hours, rate / (1 - rate) / mttr_hours
    up = rng.random((samples, len(mw))) >= rate
    available = np.empty((samples, hours))
    for hour in range(hours):
        available[:, hour] = up @ mw
        up ^= rng.random(up.shape) < np.where(up, failure, repair)
    return available


def unserved_mw(margins_mw: Floats, stores: Stores) -> Floats:
    """A row a sample and a column an hour, as `margins_mw` has."""
    held = np.tile(stores.energy_mwh, len(margins_mw))
    unserved = np.empty_like(margins_mw)
    for hour, margin in enumerate(margins_mw.T):
        if hour % 24 == 0:
            held = np.where(stores.load_management, stores.energy_mwh, held)
        held += stores.inflow_mw
        able = np.minimum(held, stores.discharge_limit_mw[:, [hour]])
        managed, reserved = able * stores.load_management, np.minimum(able, stores.reserve_mw)
        short = np.maximum(-margin, 0)
        for tier in (able - managed - reserved, managed, reserved):
            given = _shared(short, tier, stores.icap_mw)
            held, short = held - given, short - given.sum(axis=0)
        unserved[:, hour] = short
        held = np.minimum(held, stores.energy_mwh)
        room = np.minimum((stores.energy_mwh - held) / stores.efficiency, stores.charge_limit_mw[:, [hour]])
        held += _shared(np.maximum(margin, 0), room, stores.icap_mw) * stores.efficiency
    return unserved


def _shared(wanted: Floats, limit: Floats, icap: Floats) -> Floats:
    given = np.zeros_like(limit)
    for _ in icap:
        left, weight = wanted - given.sum(axis=0), icap * (given < limit)
        if not ((left > 1e-9) & weight.any(axis=0)).any():
            break
        given = np.minimum(given + left * weight / np.maximum(weight.sum(axis=0), 1e-9), limit)
    return given
