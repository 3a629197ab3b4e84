"""The two analyses, from the user's files to the rows of a report."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from capledger.elcc import report
from capledger.elcc.fleet import build_fleet, unlimited_fleet
from capledger.elcc.fleet_rows import Cells, FleetRow, cells_of, fleet_rows, read_assumptions
from capledger.elcc.hourly import read_weather
from capledger.elcc.ratings import published_pct
from capledger.elcc.runner import on_cores
from capledger.elcc.tables import read_table
from ledger.errors import InputError
from ledger.files.drafting import counted, some
from ledger.source import Source
from projections.elcc.exact import exact_adequacy
from projections.elcc.model import System
from projections.elcc.study import Settings, run_study


@dataclass(frozen=True)
class Inputs:
    load: Sequence[Path]
    units: Sequence[Path] = ()
    ledger_units: Sequence[Cells] = ()
    assumptions: Path | None = None
    profiles: Sequence[tuple[str, Path, float]] = ()
    published: Path | None = None


def adequacy(inputs: Inputs) -> report.AdequacyRow:
    rows, _ = read_units(inputs.units, inputs.assumptions, inputs.ledger_units)
    system = System(unlimited_fleet(rows), [], read_weather(inputs.load)[0])
    return report.adequacy_row(system, exact_adequacy(system.unlimited, system.weather))


def study(
    inputs: Inputs,
    settings: Settings,
    *,
    mttr_hours: float,
    primary_reserve_mw: float,
    delivery_year: str | None,
    workers: int,
) -> report.StudyReport:
    rows, sources = read_units(inputs.units, inputs.assumptions, inputs.ledger_units)
    weather, weather_sources = read_weather(inputs.load, inputs.profiles)
    sources += weather_sources
    fleet = build_fleet(rows, weather.profiles, mttr_hours)
    if not fleet.resources:
        raise InputError(
            "the fleet has no ELCC Resource to rate: add a unit whose technology is wind, solar, battery "
            "or the like, or use `elcc adequacy`"
        )
    published = {}
    if inputs.published:
        table = read_table(inputs.published)
        published = published_pct(table, delivery_year)
        sources.append(("published", table.source))

    system = System(fleet.unlimited, fleet.resources, weather, primary_reserve_mw)
    with on_cores(workers) as run:
        result = run_study(system, settings, run)

    notes = []
    if fleet.unrated:
        notes.append(f"Left out {counted(len(fleet.unrated), 'unit')} with no MW: {some(fleet.unrated)}")
    if idle := sorted({name for name, _, _ in inputs.profiles} - {each.profile for each in fleet.resources}):
        notes.append(f"No unit follows the profile {some(idle)}")
    if absent := sorted(published.keys() - {each.elcc_class.casefold() for each in result.classes}):
        notes.append(f"The fleet has no unit in the published class {some(absent)}")
    if weather.years == 1:
        notes.append(
            "One weather year: a few of its days decide these ratings, and another year's would differ"
        )
    stated = {
        "seed": settings.seed,
        "criterion_days": settings.criterion_days,
        "primary_reserve_mw": primary_reserve_mw,
        "default_mttr_hours": mttr_hours,
    }
    return report.StudyReport(
        summary=report.summary_rows(system, result, stated),
        classes=report.class_rows(result, published),
        units=report.unit_rows(result),
        curve=report.curve_rows(system, result),
        inputs=report.input_rows(sources),
        notes=notes,
    )


def read_units(
    files: Sequence[Path], assumptions: Path | None = None, from_ledger: Sequence[Cells] = ()
) -> tuple[list[tuple[Source, FleetRow]], list[tuple[str, Source]]]:
    """The units, and each file's role in describing them."""
    tables = [read_table(path) for path in files]
    sources = [("units", table.source) for table in tables]
    assumed = {}
    if assumptions:
        table = read_table(assumptions)
        assumed = read_assumptions(table)
        sources.append(("assumptions", table.source))
    cells = [*from_ledger, *(row for table in tables for row in cells_of(table, FleetRow))]
    return fleet_rows(cells, assumed), sources
