"""The two analyses, from the user's files to the rows of a report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from capledger.elcc import report
from capledger.elcc.fleet import build_fleet, unlimited_fleet
from capledger.elcc.fleet_rows import Cells, FleetRow, cells_of, fleet_rows, read_assumptions
from capledger.elcc.ratings import published_pct
from capledger.elcc.runner import on_cores
from capledger.elcc.tables import read_table
from capledger.elcc.weather import read_weather
from capledger.results import Result
from ledger.draft import Notice
from ledger.errors import InputError
from ledger.source import Source
from ledger.wording import counted, some
from projections.elcc.exact import exact_adequacy
from projections.elcc.model import System
from projections.elcc.study import Settings, run_study
from projections.engine.report import Layout

METHOD = (
    "RAA Schedule 9.1 A to G. Class UCAP is the Shapley value: the perfect capacity that the class replaces "
    "at the criterion, averaged over every order of adding the classes. Standard errors cover the sampling "
    "of outages, not the weather. These are not PJM's ratings, and nothing is recorded."
)
ADEQUACY = Layout(title="Loss of load a year", row=report.AdequacyRow)
CLASSES = Layout(
    title="ELCC Class Ratings",
    row=report.ClassRow,
    columns=("elcc_class", "nameplate_mw", "ucap_mw", "ucap_se", "rating_pct", "rating_se", "last_in_pct"),
    totals=("nameplate_mw", "ucap_mw"),
)
SUMMARY = Layout(title="The system", row=report.Figure)
UNITS = Layout(title="Accredited UCAP", row=report.UnitRow)
CURVE = Layout(title="Rating against penetration, each class added last", row=report.CurvePoint)
INPUTS = Layout(title="Inputs", row=report.InputRow, columns=("role", "name"), details=("sha256",))


@dataclass(frozen=True)
class Inputs:
    load: Sequence[Path]
    units: Sequence[Path] = ()
    ledger_units: Sequence[Cells] = ()
    assumptions: Path | None = None
    profiles: Sequence[tuple[str, Path, float]] = ()
    published: Path | None = None

    def files(self) -> list[Path]:
        given = [*self.load, *self.units, *(path for _, path, _ in self.profiles)]
        return given + [path for path in (self.assumptions, self.published) if path]


def adequacy(inputs: Inputs) -> Result[report.AdequacyRow]:
    rows, _ = read_units(inputs.units, inputs.assumptions, inputs.ledger_units)
    system = System(unlimited_fleet(rows), [], read_weather(inputs.load)[0])
    row = report.adequacy_row(system, exact_adequacy(system.unlimited, system.weather))
    return Result(ADEQUACY, None, [row])


def study(
    inputs: Inputs,
    *,
    years: int,
    seed: int,
    criterion_days: float,
    multiples: tuple[float, ...],
    mttr_hours: float,
    primary_reserve_mw: float,
    delivery_year: str | None,
    workers: int | None,
) -> Result[report.ClassRow]:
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
        result = run_study(system, Settings(years, seed, criterion_days, multiples), run)

    notes = []
    if fleet.unrated:
        notes.append(f"Left out {counted(len(fleet.unrated), 'unit')} with no MW: {some(fleet.unrated)}")
    if idle := sorted({name for name, _, _ in inputs.profiles} - {each.profile for each in fleet.resources}):
        notes.append(f"No unit follows the profile {some(idle)}")
    if absent := sorted(published.keys() - {each.elcc_class.casefold() for each in result.classes}):
        notes.append(f"The fleet has no unit in the published class {some(absent)}")
    if not 0.5 < (scale := result.load_scale.value) < 2:
        notes.append(f"Load had to be multiplied by {scale:.3g}: is this the whole fleet that serves it?")
    if weather.years == 1:
        notes.append(
            "One weather year: a few of its days decide these ratings, and another year's would differ"
        )
    stated = {
        "seed": seed,
        "criterion_days": criterion_days,
        "primary_reserve_mw": primary_reserve_mw,
        "default_mttr_hours": mttr_hours,
    }
    return Result(
        replace(CLASSES, columns=(*CLASSES.columns, "published_pct")) if published else CLASSES,
        None,
        report.class_rows(result, published),
        [Notice(METHOD, warning=False), *map(Notice, notes)],
        {
            "summary": Result(SUMMARY, None, report.summary_rows(system, result, stated)),
            "units": Result(UNITS, None, report.unit_rows(result)),
            "curve": Result(CURVE, None, report.curve_rows(system, result)),
            "inputs": Result(INPUTS, None, report.input_rows(sources)),
        },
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
