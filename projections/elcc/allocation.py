"""From ELCC Portfolio UCAP to classes (Schedule 9.1 B), and from classes to units (D)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from projections.elcc.model import ElccResource, Estimate, Floats, Kind, Weather
from projections.elcc.portfolio import pooled, shape, variable_output_mw
from projections.elcc.reliability import Reliability

PEAK_HOURS = 200


@dataclass(frozen=True)
class UnitValue:
    resource: ElccResource
    performance_adjustment: float
    accredited_ucap_mw: Estimate


def shapley_share(ucap_mw: Mapping[frozenset[str], Floats], elcc_class: str) -> Floats:
    """What a class adds, averaged over every order in which the classes could join the portfolio.

    `ucap_mw` holds the UCAP of every set of classes. The shares sum to that of the whole set.
    """
    classes = max(map(len, ucap_mw))
    added_mw = [
        (ucap_mw[before | {elcc_class}] - ucap_mw[before]) / (classes * math.comb(classes - 1, len(before)))
        for before in ucap_mw
        if elcc_class not in before
    ]
    return np.asarray(np.sum(added_mw, axis=0))


def unit_values(
    resources: Sequence[ElccResource], ratings: Mapping[str, Estimate], weather: Weather, run: Reliability
) -> list[UnitValue]:
    """Effective nameplate × ELCC Class Rating × ELCC Resource Performance Adjustment.

    `weather` holds the scaled load, and `run` is the pooled resources' simulation under it.
    """
    performance = _performance_by_shape(pooled(resources), weather, run)
    values = []
    for elcc_class, rating in ratings.items():
        members = [resource for resource in resources if resource.elcc_class == elcc_class]
        own = np.array([performance[shape(member)] for member in members])
        mean = np.average(own, weights=[member.effective_nameplate_mw for member in members])
        for member, relative in zip(members, own / mean if mean > 0 else np.ones_like(own), strict=True):
            # F leaves these resources' forced outages out of the simulation, so D charges them here.
            adjustment = float(relative) * (1 - member.eford)
            mw = member.effective_nameplate_mw * adjustment
            values.append(
                UnitValue(member, adjustment, Estimate(mw * rating.value, mw * rating.standard_error))
            )
    return values


def _performance_by_shape(
    pools: Sequence[ElccResource], weather: Weather, run: Reliability
) -> dict[tuple[object, ...], float]:
    """A measure per MW, comparable only within a kind."""
    net_load_mw = weather.load_mw - variable_output_mw(pools, weather)
    peaks = np.concatenate(
        [np.argsort(-mw, kind="stable")[:PEAK_HOURS] for mw in (weather.load_mw, net_load_mw)]
    )
    given_mwh = dict(zip((pool for pool in pools if pool.storage_mw), run.given_mwh, strict=True))
    performance = {}
    for pool in pools:
        output_mw = variable_output_mw([pool], weather)
        if pool.kind is Kind.VARIABLE:  # D.i: output in the 200 highest hours of load and of net load.
            measure = output_mw[peaks].mean()
        elif pool.kind is Kind.LIMITED_DURATION:  # D.ii: in proportion to effective nameplate.
            measure = pool.effective_nameplate_mw
        else:  # D.iii and D.iv leave the method open: what the unit's own parameters gave in shortages.
            measure = (output_mw * run.shortages).sum() + given_mwh[pool]
        performance[shape(pool)] = max(float(measure), 0.0) / pool.effective_nameplate_mw
    return performance
