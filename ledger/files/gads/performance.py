"""The monthly performance report, as `monthly_hours`."""

from collections.abc import Iterator
from decimal import Decimal

from ledger.draft import Item, drafted
from ledger.errors import Problem
from ledger.facts import name_key
from ledger.files.cells import read_month
from ledger.files.cells.dates import month_number
from ledger.files.gads.reports import BadCell, Report

# A unit's net dependable capacity, by its key and the month.
Capacities = dict[tuple[str, str], Decimal]

_FIGURES = {
    "service_hours": "unit_service_hours service_hours",
    "reserve_shutdown_hours": "reserve_shutdown_hours",
    "pumping_hours": "pumping_hours",
    "condensing_hours": "synchronous_condensing_hours",
    "forced_outage_hours": "unplanned_forced_outage_hours_and_startup_failure_hours forced_outage_hours "
    "forced_outage_hours_and_startup_failure_hours unplanned_forced_outage_hours",
    "planned_outage_hours": "planned_outage_hours",
    "maintenance_outage_hours": "maintenance_outage_hours",
    "inactive_hours": "inactive_hours",
    "attempted_starts": "attempted_unit_starts attempted_starts",
    "actual_starts": "actual_unit_starts actual_starts",
}
HEADERS = {
    "month": "report_period month report_month",
    "extension_hours": "extension_of_scheduled_outage_hours extension_of_scheduled_outages",
    **_FIGURES,
}


def monthly_hours(report: Report, capacities: Capacities) -> Iterator[Item]:
    for source, row in report.rows():
        try:
            unit, month = report.unit(row), _month(report, row)
            figures = {name: report.number(row, name) for name in _FIGURES}
            # The report does not say which kind was extended, and no rule tells the two apart.
            if extension := report.number(row, "extension_hours"):
                figures["planned_outage_hours"] = (figures["planned_outage_hours"] or 0) + extension
            if (capacity := report.number(row, "dependable")) is not None:
                capacities[name_key(unit), month] = capacity
        except BadCell as error:
            yield Problem(str(error), source, report.header(error.name), row.get(error.name))
            continue
        yield from drafted({"type": "monthly_hours", "unit": unit, "month": month, **figures}, source)
    yield from report.notices("a GADS performance report")


def _month(report: Report, row: dict[str, str]) -> str:
    cell = row["month"]
    if cell.isascii() and 1 <= (month := month_number(cell)) <= 12:
        return f"{report.year(row)}-{month:02}"
    try:
        return read_month(cell, report.conventions.order(report.columns["month"], cell))
    except ValueError as error:
        raise BadCell(error, "month") from None
