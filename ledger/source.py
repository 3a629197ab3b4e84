"""Where a fact came from."""

from typing import NamedTuple

import orjson


class Source(NamedTuple):
    file: str
    sha256: str | None = None
    sheet: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        sheet = f", sheet {self.sheet}" if self.sheet else ""
        return f"{self.file}{sheet}" + (f", row {self.row}" if self.row else "")

    def to_text(self) -> str:
        """The stored form: a JSON array of the four fields."""
        return orjson.dumps(tuple(self)).decode()

    @classmethod
    def from_text(cls, text: str) -> "Source | None":
        return cls(*orjson.loads(text)) if text else None
