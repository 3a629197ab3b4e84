"""What every fact has. Declaring a subclass with a `type` is all it takes to add a fact type."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import BaseModel, ConfigDict, Field

from ledger.facts.fields import Kind, Name, Text
from ledger.times import EASTERN, check_local_time, resolve, when_text

if TYPE_CHECKING:
    from ledger.entry import Entry

FACT_TYPES: dict[str, "type[Fact]"] = {}

# A field and what is wrong with it.
Flaw = tuple[str, str]


def name_key(name: str) -> str:
    """Units, aliases and parties are matched without regard to case."""
    return name.strip().casefold()


class Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Evidence(Model):
    reference: Text
    sha256: Annotated[str, Field(pattern="^[0-9a-f]{64}$")] | None = None


class Fact(Model):
    """Field types check a value alone, and `flaws` checks the rest when the fact is recorded."""

    __slots__ = ("entry",)
    if TYPE_CHECKING:
        entry: ClassVar[Entry]  # set on each fact that was read from a ledger

    type: ClassVar[str]
    # Raise it when the stored form changes, and teach `upcast` the older one.
    schema_version: ClassVar[int] = 1
    market: ClassVar[bool] = False
    # A series has a stream to itself, so that rules which do not need it never load it.
    series: ClassVar[bool] = False
    # Written by capledger itself, never imported.
    internal: ClassVar[bool] = False
    # The fields whose values follow the type in the default id.
    key: ClassVar[tuple[str, ...]] = ()
    # The field that dates a backfilled fact.
    dated_by: ClassVar[str | None] = None
    # Pairs of fields of which the second must come after the first.
    spans: ClassVar[tuple[tuple[str, str], ...]] = ()
    # Fields that hold the id of another fact of the unit, with that fact's type.
    targets: ClassVar[tuple[tuple[str, str], ...]] = ()
    # Fields that name other units; intake stores their registered ids.
    unit_fields: ClassVar[tuple[str, ...]] = ()

    unit: Name | None = Field(default=None, description="The unit's id, or one of its aliases")
    id: Name = Field(default="", description="Its reference within the unit; by default its type and key")
    note: Text | None = Field(default=None, description="Free text")
    evidence: Annotated[tuple[Evidence, ...], Field(max_length=100), Kind("evidence")] | None = Field(
        default=None, description="The documents behind it"
    )

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if "type" in cls.__dict__:
            FACT_TYPES[cls.type] = cls

    @classmethod
    def upcast(cls, schema_version: int, fields: dict[str, Any]) -> dict[str, Any]:
        """Bring the fields of an older stored form up to the present one."""
        return fields

    def key_values(self) -> list[object]:
        return [getattr(self, name) for name in self.key]

    def default_id(self) -> str:
        values = [value for value in self.key_values() if value is not None]
        return "-".join([self.type, *(when_text(v) if isinstance(v, date) else str(v) for v in values)])

    def own_date(self, zone: ZoneInfo) -> date | None:
        """When a backfilled fact is taken to have been known: a plant time, or an Eastern date."""
        return getattr(self, self.dated_by) if self.dated_by else None

    def own_moment(self, zone: ZoneInfo) -> datetime | None:
        own = self.own_date(zone)
        return None if own is None else resolve(own, zone if isinstance(own, datetime) else EASTERN)

    def flaws(self, zone: ZoneInfo) -> Iterator[Flaw]:
        """What cannot be true of it. A breach of PJM's rules is no flaw: that is a finding."""
        for name, value in self.__dict__.items():
            if isinstance(value, datetime):
                try:
                    check_local_time(value, zone)
                except ValueError as error:
                    yield name, str(error)
        for first, second in self.spans:
            start, end = getattr(self, first), getattr(self, second)
            if start is not None and end is not None and resolve(end, zone) <= resolve(start, zone):
                yield second, f"expected a time after {first}, {when_text(start)}"

    def links(self) -> Iterator[tuple[Literal["unit", "alias", "plant", "aggregate"], str]]:
        """The names under which the ledger's index finds this fact's unit."""
        return iter(())

    def as_backfilled(self, known_at: datetime, zone: ZoneInfo) -> Self:
        """The part of a backfilled fact that could have been known at that time."""
        return self

    def but(self, **changes: object) -> Self:
        """A copy with other values, still tied to the same entry."""
        copy = self.model_copy(update=changes)
        if hasattr(self, "entry"):
            object.__setattr__(copy, "entry", self.entry)
        return copy

    def stored_fields(self) -> dict[str, Any]:
        """The fact as JSON values, without what is absent."""
        return self.model_dump(mode="json", exclude_none=True)

    def differences(self, other: "Fact") -> list[str]:
        if self.type != other.type:
            return ["type"]
        return [name for name, value in self.__dict__.items() if value != other.__dict__[name]]


class Void(Fact):
    """Withdraws a fact: a version of it that says "none"."""

    type = "void"

    target: Name = Field(description="The id of the fact to withdraw")
    reason: Text = Field(description="Why it is withdrawn")
