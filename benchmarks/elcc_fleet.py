"""Writes the PJM-sized fleet that `benchmarks/elcc.py` studies, from EIA's generator inventory.

python benchmarks/elcc_fleet.py EIA860M_PJM.csv FOLDER
"""

import csv
import sys
from pathlib import Path

# Round figures chosen for the benchmark. They are not PJM's class averages.
ASSUMPTIONS = """\
technology,forced_outage_rate,mttr_hours,duration_hours,efficiency,inflow_share
steam,0.11,60,,,
nuclear,0.015,150,,,
combined_cycle,0.045,40,,,
combustion_turbine,0.09,40,,,
engine,0.11,40,,,
other,0.10,50,,,
pumped_storage,0.03,,10,0.78,
battery,0.02,,4,0.85,
hydro_storage,0.05,,12,,0.3
load_management,,,10,,
"""
BY_PRIME_MOVER = {
    "ST": "steam",
    "CA": "combined_cycle",
    "CT": "combined_cycle",
    "CS": "combined_cycle",
    "GT": "combustion_turbine",
    "IC": "engine",
    "PS": "pumped_storage",
    "HY": "hydro_storage",
    "BA": "battery",
    "WT": "wind",
    "PV": "solar",
}
# The 2016 inventory has little solar or storage and no demand, so these stand for a later fleet.
ADDED = [
    ("more wind", 4400, "wind"),
    ("more solar", 12900, "solar"),
    ("more batteries", 3000, "battery"),
    ("demand resources", 8000, "load_management"),
]


def write_fleet(inventory: Path, folder: Path) -> None:
    with inventory.open(newline="", encoding="utf-8-sig") as file:
        _title, header, *lines = csv.reader(file)
    units: list[tuple[str, float, str]] = []
    for line in lines:
        row = dict(zip((name.strip() for name in header), line, strict=False))
        if summer_mw := row.get("Net Summer Capacity (MW)", "").strip().replace(",", ""):
            technology = BY_PRIME_MOVER.get(row["Prime Mover Code"], "other")
            technology = "nuclear" if row["Technology"] == "Nuclear" else technology
            units.append((f"{row['Plant ID']}-{row['Generator ID']}", float(summer_mw), technology))
    with (folder / "units.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("unit", "mw", "technology"), *units, *ADDED])
    (folder / "assumptions.csv").write_text(ASSUMPTIONS)


if __name__ == "__main__":
    write_fleet(Path(sys.argv[1]), Path(sys.argv[2]))
