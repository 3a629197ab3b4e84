"""What the analysis takes in and what it measures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]

DAY_HOURS = 24
# Sums of floats leave crumbs; a shortfall under a watt is not a loss of load.
CRUMB_MW = 1e-6


class Kind(StrEnum):
    VARIABLE = "variable"
    LIMITED_DURATION = "limited_duration"
    COMBINATION = "combination"
    HYDRO_STORAGE = "hydro_storage"
    LOAD_MANAGEMENT = "load_management"


@dataclass(frozen=True)
class UnlimitedResource:
    """A unit that is either wholly available or wholly on forced outage."""

    mw: float
    forced_outage_rate: float
    mttr_hours: float


@dataclass(frozen=True)
class ElccResource:
    """A unit to be rated: a variable component, a store, or both."""

    unit: str
    elcc_class: str
    kind: Kind
    effective_nameplate_mw: float
    eford: float = 0.0
    profile: str | None = None
    variable_mw: float = 0.0
    storage_mw: float = 0.0
    energy_mwh: float = 0.0
    efficiency: float = 1.0
    inflow_mw: float = 0.0
    grid_charging: bool = True


@dataclass(frozen=True)
class Weather:
    """Hourly load, and output per MW of each profile, over `years` consecutive years."""

    load_mw: Floats
    profiles: Mapping[str, Floats]
    years: int = 1


@dataclass(frozen=True)
class System:
    unlimited: Sequence[UnlimitedResource]
    resources: Sequence[ElccResource]
    weather: Weather
    primary_reserve_mw: float = 0.0


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float = 0.0


@dataclass(frozen=True)
class Adequacy:
    """Expected loss of load a year. `peak_days` looks only at each day's hour of highest load."""

    hours: Estimate
    peak_days: Estimate
    unserved_mwh: Estimate
