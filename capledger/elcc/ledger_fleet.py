"""The ledger's units, as the rows of a fleet file would give them."""

from collections.abc import Iterable, Mapping
from typing import Any

from capledger.elcc.fleet_rows import Cells
from ledger.source import Source

# Schedule 9.1 C: their effective nameplate is Maximum Facility Output. Every other unit's rests on ICAP.
_BY_FACILITY_OUTPUT = ("wind", "solar", "run_of_river", "hybrid")


def ledger_cells(standings: Iterable[Mapping[str, Any]], units: Iterable[Mapping[str, Any]]) -> list[Cells]:
    """From the rows of `show` and of `units` at one viewpoint."""
    details = {row["unit"]: row for row in units}
    return [(Source("the ledger"), _cells(row, details[row["unit"]])) for row in standings]


def _cells(standing: Mapping[str, Any], unit: Mapping[str, Any]) -> dict[str, object]:
    mw, eford_pct = standing["icap_mw"], standing.get("eford_pct")
    if unit["technology"] in _BY_FACILITY_OUTPUT:
        mw = unit["mfo_mw"] or unit["net_max_mw"] or mw
    return {
        "unit": unit["unit"],
        "technology": unit["technology"],
        "elcc_class": unit["elcc_class"],
        "mw": mw or 0,
        "energy_mwh": unit["energy_mwh"] or None,
        "forced_outage_rate": None if eford_pct is None else eford_pct / 100,
    }
