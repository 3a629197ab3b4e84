"""The names of streams. Each is small, so that one unit is read and proved alone.

facts:UNIT       a unit's facts, series aside
TYPE:UNIT        one of its series
market:TYPE      one type of market fact
"""

from functools import cache

from ledger.facts import FACT_TYPES, Fact

FACTS = "facts"
MARKET = "market"


def family_of(fact_type: type[Fact]) -> str:
    """The part before the colon, for a fact of a unit."""
    return fact_type.type if fact_type.series else FACTS


def stream_of(fact_type: type[Fact], unit_key: str | None) -> str:
    return f"{MARKET}:{fact_type.type}" if unit_key is None else f"{family_of(fact_type)}:{unit_key}"


def unit_key_of(stream: str) -> str | None:
    family, _, rest = stream.partition(":")
    return None if family == MARKET else rest


@cache
def _families(internal: bool) -> tuple[str, ...]:
    types = [t for t in FACT_TYPES.values() if not t.market and (internal or not t.internal)]
    return tuple(sorted({family_of(t) for t in types}))


def streams_of(unit_key: str | None, *, internal: bool = False) -> list[str]:
    """Every stream that a unit, or else the market, can have."""
    if unit_key is None:
        return [stream_of(t, None) for t in FACT_TYPES.values() if t.market and (internal or not t.internal)]
    return [f"{family}:{unit_key}" for family in _families(internal)]
