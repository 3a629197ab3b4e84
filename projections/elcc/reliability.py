"""Loss of load in one scenario, by Monte Carlo."""

from dataclasses import dataclass

import numpy as np

from projections.elcc.chronology import Scenario, lost, outcomes
from projections.elcc.model import CRUMB_MW, DAY_HOURS, Adequacy, Estimate, Floats, Weather


@dataclass(frozen=True)
class Reliability:
    adequacy: Adequacy
    days: Estimate
    """Days a year with a loss in any hour: the measure that the criterion bounds."""
    shortages: Floats
    """For each hour, the samples in which thermal and variable output fell short of load."""
    given_mwh: Floats
    """What each store gave in those shortages."""


def reliability(scenario: Scenario, weather: Weather, relief: float = 0.0) -> Reliability:
    samples = len(scenario.available_mw)
    day = np.flatnonzero(scenario.relief_without_stores() > relief)
    sample, day_in_sample = np.divmod(day, scenario.days)
    reliefs = np.full(len(day), relief)
    outcome = outcomes(scenario, day, reliefs)
    unserved_mw = outcome[:DAY_HOURS]
    peak_clock = weather.load_mw.reshape(-1, DAY_HOURS).argmax(axis=1)[day_in_sample]
    hours = day_in_sample * DAY_HOURS + np.arange(DAY_HOURS)[:, None]
    short = scenario.margin_mw(sample, hours, reliefs) < 0

    def a_year(by_day: Floats) -> Estimate:
        by_sample = np.bincount(sample, by_day, samples) / weather.years
        return Estimate(float(by_sample.mean()), float(by_sample.std(ddof=1) / np.sqrt(samples)))

    return Reliability(
        Adequacy(
            hours=a_year((unserved_mw > CRUMB_MW).sum(axis=0)),
            peak_days=a_year(unserved_mw[peak_clock, np.arange(len(day))] > CRUMB_MW),
            unserved_mwh=a_year(unserved_mw.sum(axis=0)),
        ),
        days=a_year(lost(outcome).astype(float)),
        shortages=np.bincount(hours[short], minlength=len(weather.load_mw)).astype(float),
        given_mwh=outcome[DAY_HOURS:].sum(axis=1),
    )
