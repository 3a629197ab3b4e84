"""The readings of one row."""

from decimal import Decimal

from ledger.errors import InputError, Problem
from ledger.facts.fields import MAX_MW
from ledger.files.cells import Conventions, is_absent, read_flag
from ledger.files.series.months import Values
from ledger.files.series.shapes import Shape
from ledger.source import Source

_GAPS = frozenset(("", "m", "missing", "empty", "nan", "null"))
_UNITS = {"mw": ("mw",), "humidity_pct": ("%",)}
_INTERVALS_AN_HOUR = 12


class ValueReader:
    def __init__(self, shape: Shape, conventions: Conventions, *, five_minutes: bool) -> None:
        self.shape, self.conventions, self.five_minutes = shape, conventions, five_minutes
        # Weather repeats a few thousand values over half a million rows.
        self._seen: dict[tuple[int, str], Decimal | None] = {}

    def values(self, source: Source, cells: list[str]) -> Values:
        found: Values = {}
        for at, (channel, _) in self.shape.channels.items():
            key = at, cells[at]
            try:
                found[channel] = self._seen[key] if key in self._seen else self._read(at, cells[at])
            except ValueError as error:
                header = self.conventions.table.header[at]
                raise InputError(Problem(str(error), source, header, cells[at])) from None
            if channel != "mw":
                self._seen[key] = found[channel]
        return found

    def _read(self, at: int, cell: str) -> Decimal | None:
        channel, convert = self.shape.channels[at]
        if channel == "curtailed":
            return Decimal(bool(cell) and read_flag(cell))
        if cell.lower() in _GAPS or is_absent(cell):
            return None
        value = self.conventions.number(at, cell, _UNITS.get(channel, ()))
        value = convert(value) if convert else value
        if channel != "mw":
            return value
        if self.five_minutes and self.conventions.table.keys[at].endswith("wh"):
            value *= _INTERVALS_AN_HOUR
        low = 1 if self.shape.type == "pjm_load" else -MAX_MW
        if not low <= value <= MAX_MW:
            raise ValueError(f"expected MW from {low:,} to {MAX_MW:,}; empty the cell if the reading is bad")
        return value
