"""What the event and performance reports share: their columns, and how they name a unit."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from ledger.draft import Notice
from ledger.files.cells import Conventions
from ledger.files.cells.dates import full_year
from ledger.files.options import ReadOptions
from ledger.files.table import Table
from ledger.files.user_map import user_map
from ledger.log import Log
from ledger.source import Source

_COMMON = {
    "utility": "utility_code utility_company_code company_code",
    "unit": "unit_code unit unit_id unit_name",
    "year": "year report_year",
    "dependable": "net_dependable_capacity net_dependable_capacity_ndc ndc",
}


class BadCell(ValueError):
    def __init__(self, message: object, name: str) -> None:
        super().__init__(message)
        self.name = name


def columns_of(table: Table, headers: Mapping[str, str]) -> dict[str, int]:
    """The column of each of the report's fields that the table has."""
    keys = [key.removesuffix("_mw") for key in table.keys]
    spelled = {
        name: [key for key in of.split() if key in keys] for name, of in {**_COMMON, **headers}.items()
    }
    return {name: keys.index(found[0]) for name, found in spelled.items() if found}


class Report:
    def __init__(self, table: Table, headers: Mapping[str, str], options: ReadOptions, log: Log) -> None:
        self.table, self.options, self.log, self.map = table, options, log, user_map(options)
        self.columns = columns_of(table, headers)
        dates = [at for name, at in self.columns.items() if name in ("start", "end", "month")]
        words = ("code", "cause_code", "description", "utility", "unit", "start", "end", "month")
        numbers = [at for name, at in self.columns.items() if name not in words]
        self.conventions = Conventions(table, options, numbers, dates)
        self._units: dict[tuple[str, str], str] = {}

    def rows(self) -> Iterator[tuple[Source, dict[str, str]]]:
        absent = dict.fromkeys(_COMMON, "")
        for source, cells in self.table.rows():
            yield source, absent | {name: cells[at] for name, at in self.columns.items()}

    def header(self, name: str) -> str:
        return " ".join(self.table.header[self.columns[name]].split()) if name in self.columns else name

    def unit(self, row: Mapping[str, str]) -> str:
        """UTILITY-UNIT, unless the map or the ledger knows it by the two codes joined or by its own alone."""
        codes = row["utility"], row["unit"]
        if codes not in self._units:
            names = ["-".join(filter(None, codes)), "".join(codes), row["unit"]]
            mapped = [found for name in names if (found := self.map.translate("unit", name)) != name]
            known = self.log.find_units(names)
            choices = [*mapped, *(name for name in names if name in known), names[0]]
            self._units[codes] = choices[0] or self.options.unit or ""
        return self._units[codes]

    def number(self, row: Mapping[str, str], name: str) -> Decimal | None:
        try:
            return self.conventions.number(self.columns[name], row[name]) if row.get(name) else None
        except ValueError as error:
            raise BadCell(error, name) from None

    def year(self, row: Mapping[str, str]) -> int:
        if not (
            row["year"].isdecimal() and len(row["year"]) in (2, 4) and 1900 < full_year(row["year"]) < 2199
        ):
            raise BadCell("expected the report's year", "year")
        return full_year(row["year"])

    def notices(self, what: str) -> Iterator[Notice]:
        table = self.table
        unused = [at for at, name in enumerate(table.header) if name and at not in self.columns.values()]
        if self.options.show_columns:
            uses = dict.fromkeys(unused, "not used") | {at: name for name, at in self.columns.items()}
            yield Notice(table.account(what, uses), warning=False)
        elif unused:
            names = ", ".join(" ".join(table.header[at].split()) for at in unused)
            yield Notice(f"{table.place}: read as {what}; not used: {names}", warning=False)
        yield from self.conventions.notices()
