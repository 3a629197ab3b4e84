"""Times the ELCC study beside a plain NumPy loop and, if it is installed, `gen-adequacy`.

python benchmarks/elcc.py DATA, where docs/elcc.md lists the files that the folder DATA holds.
"""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import elcc_plain
import numpy as np
from elcc_fleet import write_fleet

from capledger.elcc.analyses import read_units
from capledger.elcc.fleet import build_fleet
from capledger.elcc.weather import read_weather
from projections.elcc.exact import exact_adequacy
from projections.elcc.model import System
from projections.elcc.reliability import reliability
from projections.elcc.study import sample_available_mw, scenario_of

YEARS, FEW_YEARS = 1000, 20
LOAD = "hrl_load_metered_2025.csv"
# Round figures for the plant behind each series, and for the reserve.
PROFILES = [("wind", "wind_gen_2025.csv", 11_500), ("solar", "solar_gen_2025.csv", 14_000)]
RESERVE_MW = 2500


def timed(label: str, work: Callable[[], Any], repeats: int = 3) -> Any:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    print(f"{label:<56}{statistics.median(seconds):>10.4f} s", flush=True)
    return result


def peer(system: System) -> Any:
    from gen_adequacy import Generator, SingleNodeSystem

    units = [
        Generator(unit.mw, 1 - unit.forced_outage_rate, unit.mttr_hours / unit.forced_outage_rate)
        for unit in system.unlimited
    ]
    return SingleNodeSystem(units, system.weather.load_mw)


def rts79(data: Path) -> None:
    rows, _ = read_units([data / "rts79_units.csv"])
    system = System(build_fleet(rows, (), 50).unlimited, [], read_weather([data / "rts79_load.csv"])[0])
    print("  ", timed("RTS-79 exactly", lambda: exact_adequacy(system.unlimited, system.weather), 21))
    if find_spec("gen_adequacy"):
        print("  ", timed("RTS-79 hours only, gen-adequacy", lambda: peer(system).lole(), 21))


def whole_study(data: Path, fleet: Path) -> float:
    """Runs the command as a user would, and returns the scale that it found for the load."""
    command = [sys.executable, "-m", "capledger", "elcc", "study", "--load", data / LOAD]
    command += ["--units", fleet / "units.csv", "--assumptions", fleet / "assumptions.csv"]
    for name, file, mw in PROFILES:
        command += ["--profile", name, data / file, str(mw)]
    command += ["--years", str(YEARS), "--primary-reserve-mw", str(RESERVE_MW), "--format", "json"]
    command += ["--chart", fleet / "chart.svg"]
    one, two = (
        timed(f"whole study, --workers {n}", lambda n=n: subprocess.check_output([*command, "--workers", n]))
        for n in "12"
    )
    largest_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"   largest process {largest_mb:.0f} MB; identical reports: {one == two}")
    report = json.loads(two)
    for row in (*report["rows"], *report["summary"]):
        print("  ", *row.values())
    return next(float(row["value"]) for row in report["summary"] if row["figure"] == "load_scale")


def parts(data: Path, folder: Path, load_scale: float) -> None:
    weather, _ = read_weather([data / LOAD], [(name, data / file, mw) for name, file, mw in PROFILES])
    weather = replace(weather, load_mw=weather.load_mw * load_scale)
    rows, _ = read_units([folder / "units.csv"], folder / "assumptions.csv")
    fleet = build_fleet(rows, weather.profiles, 50)
    system, hours = System(fleet.unlimited, fleet.resources, weather, RESERVE_MW), len(weather.load_mw)

    label = f"outages of {len(fleet.unlimited):,} units, {FEW_YEARS} years"
    drawn = [
        timed(label, lambda: sample_available_mw(system, FEW_YEARS, 1)),
        timed(f"{label}, plain", lambda: elcc_plain.available_mw(fleet.unlimited, hours, FEW_YEARS)),
    ]
    if find_spec("gen_adequacy"):
        other, seeds = peer(system), range(FEW_YEARS)
        drawn.append(timed(f"{label}, gen-adequacy", lambda: [other.generation_trace(rng=s) for s in seeds]))
    print("   mean MW available:", *(f"{np.mean(each):,.0f}" for each in drawn))

    scenario = scenario_of(system, fleet.resources, sample_available_mw(system, YEARS, 1))
    margins_mw = scenario.available_mw - scenario.net_load_mw
    label = f"dispatch of one mix, {YEARS:,} years"
    found = timed(label, lambda: reliability(scenario, weather))
    plain_mw = timed(f"{label}, plain", lambda: elcc_plain.unserved_mw(margins_mw, scenario.stores))
    plain_days = (plain_mw.reshape(-1, 24).max(axis=1) > 1e-6).sum() / YEARS
    print(f"   days a year {found.days.value:.3f}, plain {plain_days:.3f}")
    print(f"   MWh a year {found.adequacy.unserved_mwh.value:.4f}, plain {plain_mw.sum() / YEARS:.4f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    data = Path(sys.argv[1])
    rts79(data)
    with tempfile.TemporaryDirectory() as scratch:
        write_fleet(data / "eia860m_2016-05_operating_pjm.csv", Path(scratch))
        parts(data, Path(scratch), whole_study(data, Path(scratch)))
