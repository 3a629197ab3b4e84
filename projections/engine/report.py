"""The declaration of a report: its row, its function and its title."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date, datetime
from typing import Any, Generic, Literal, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from ledger.times import DAY, resolve
from projections.engine.scene import Scene
from projections.engine.stepwise import BEGINNING, FOREVER
from projections.engine.view import View

R = TypeVar("R")

REPORTS: dict[str, "Report[Any]"] = {}


class Option(NamedTuple):
    """One of a report's own options. It reaches the report as text, a flag or a whole number."""

    name: str
    help: str
    kind: Literal["text", "flag", "integer"] = "text"
    argument: bool = False  # on the command line, given by position
    required: bool = False


@dataclass(frozen=True)
class Query:
    """What was asked, besides the viewpoint. Times are as given, and are resolved in each plant's zone."""

    on: date | None = None
    first: date | None = None  # --from
    last: date | None = None  # --to
    options: Mapping[str, Any] = field(default_factory=dict)
    baseline: Scene | None = None  # the earlier viewpoint, for a report that compares

    def moment(self, view: View) -> datetime:
        return view.at(self.on or view.clock)

    def window(self, zone: ZoneInfo) -> tuple[datetime, datetime]:
        """From --from to --to, half-open. A bare --to date is kept whole."""
        last = self.last if isinstance(self.last, datetime | None) else self.last + DAY
        opens = resolve(self.first, zone) if self.first else BEGINNING
        return opens, resolve(last, zone) if last else FOREVER

    def keeps(self, zone: ZoneInfo, start: datetime, end: datetime | None = None) -> bool:
        """Whether a row had begun by --on and touches the window. Without `end` it is an instant."""
        if not (self.on or self.first or self.last):
            return True
        opens, closes = self.window(zone)
        begun = self.on is None or start <= resolve(self.on, zone)
        return begun and start < closes and (start >= opens if end is None else end > opens)


@dataclass(frozen=True, kw_only=True)
class Layout(Generic[R]):
    """How rows are shown. JSON, CSV and workbooks carry every field; a table picks these."""

    title: str
    row: type[R]  # a dataclass
    columns: tuple[str, ...] = ()  # by default, all
    details: tuple[str, ...] = ()  # long fields, set on lines of their own under the row
    totals: tuple[str, ...] = ()
    if_empty: str = ""  # what would give it rows, or what having none means

    @property
    def fields(self) -> list[str]:
        return [each.name for each in fields(self.row)]  # type: ignore[arg-type]


@dataclass(frozen=True, kw_only=True)
class Report(Layout[R]):
    name: str
    # The rows of one unit; and those that need the whole scene, given the units named, if any.
    unit_rows: Callable[[View, Query], Iterable[R]] | None = None
    scene_rows: Callable[[Scene, Sequence[str] | None, Query], Iterable[R]] | None = None
    units: Literal["any", "one", "none"] = "any"
    # A list takes --from and --to; the others give the figures of one moment.
    is_list: bool = True
    # It takes --since or --since-position, and lays a what-if over the later side only.
    compares: bool = False
    # Its rows rest on facts that it makes up, so they are advice and no bundle holds them.
    supposes: bool = False
    # It accepts "market" for a unit, meaning the market facts.
    market: bool = False
    needs_ledger: bool = True
    options: tuple[Option, ...] = ()

    def __post_init__(self) -> None:
        REPORTS[self.name] = self

    @property
    def needs_only_a_unit(self) -> bool:
        """And a viewpoint, so that a workpaper or a bundle can run it unasked."""
        return self.units != "none" and not self.compares and not any(o.required for o in self.options)

    def rows(self, scene: Scene, keys: Sequence[str] | None, query: Query) -> Iterator[R]:
        if self.unit_rows:
            for view in scene.views(scene.log.unit_keys() if keys is None else keys):
                yield from self.unit_rows(view, query)
        if self.scene_rows:
            yield from self.scene_rows(scene, keys, query)
