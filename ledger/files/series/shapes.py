"""What a table of readings holds, as its headers tell."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from ledger.files.table import Table

Marks = Literal["beginning", "ending"]
Convert = Callable[[Decimal], Decimal]

_MARKS: dict[str, Marks] = {
    **dict.fromkeys(("beginning", "begin", "starting", "start", "hb"), "beginning"),
    **dict.fromkeys(("ending", "end", "he"), "ending"),
}
# EST may mean standard time all year or just the East, so it has no zone and must be asked about.
_ZONES = {"utc": "UTC", "gmt": "UTC", "ept": "America/New_York", "cpt": "America/Chicago"}
_VAGUE_ZONES = {"est", "cst", "lst"}
_DAY_WORDS = {"date", "day", "operating"}
_CLOCK_WORDS = {"hour", "he", "hb", "time", "interval", "datetime", "timestamp", "valid"}
_STAMP_WORDS = {*_MARKS, *_ZONES, *_VAGUE_ZONES, *_DAY_WORDS, *_CLOCK_WORDS, "stamp", "local", "plant"}
# A table with one of these holds facts of its own, such as derates.
_OF_FACTS = {"type", "fact_type", "id", "period", "effective", "submitted"}
_OF_FACTS |= {"start", "end", "start_time", "end_time"}
_UNIT = ("unit", "unit_id", "resource")
_POWER = re.compile(r"(?:\w+_)?(?:[mk]wh?|output|generation|load|demand)")
_LOAD = re.compile(r"(?:pjm_|rto_)?(?:load|demand)(?:_mwh?)?|pjm_mw")
_CURTAILED = re.compile(r"(?:is_)?(?:curtailed|curtailment|constrained)(?:_flag)?")
_PUBLISHED = {"wind_generation_mw": "pjm_wind", "solar_generation_mw": "pjm_solar"}
_INHG_PER_HPA = Decimal("0.02952998")


def _fahrenheit(celsius: Decimal) -> Decimal:
    return celsius * 9 / 5 + 32


def _inhg(hpa: Decimal) -> Decimal:
    return (hpa * _INHG_PER_HPA).quantize(Decimal("0.001"))


def _temperature(channel: str, names: str, short: str = "") -> list[tuple[str, str, Convert | None]]:
    return [
        (rf"(?:{names})(?:_temp|_temperature)?_(?:deg_?)?{scale}|{short or channel}{scale}", channel, convert)
        for scale, convert in (("f", None), ("c", _fahrenheit))
    ]


_WEATHER = [
    *_temperature("dry_bulb_f", "dry_?bulb|air|temp|temperature", "tmp"),
    *_temperature("wet_bulb_f", "wet_?bulb"),
    *_temperature("dew_point_f", "dew_?point", "dwp"),
    *_temperature("water_f", "(?:cooling_|circulating_|intake_)?water"),
    (r"relh|(?:rh|(?:relative_)?humidity)(?:_pct)?", "humidity_pct", None),
    (r"alti|(?:barometric_)?pressure_in_?hg", "pressure_inhg", None),
    (r"mslp|(?:barometric_)?pressure_(?:h_?pa|mb|mbar)", "pressure_inhg", _inhg),
]


@dataclass
class Shape:
    stamp: int  # the column of times, or of days where `clock` is given
    clock: int | None
    marks: Marks | None
    zone: str | None
    vague_zone: bool
    type: str = "hourly_output"
    channels: dict[int, tuple[str, Convert | None]] = field(default_factory=dict)
    unit: int | None = None
    area: int | str | None = None  # its column, or the whole table's
    published: bool = False
    # A column, the cell that vouches for a row, and what to say of the others.
    quality: tuple[int, str, str] | None = None


def shape_of(table: Table, ignored: Collection[str] = ()) -> Shape | None:
    keys = {at: key for at, key in enumerate(table.keys) if key not in ignored}
    if _OF_FACTS.intersection(keys.values()) or (shape := _stamped(keys)) is None:
        return None
    shape.unit = next((at for at, key in keys.items() if key in _UNIT), None)
    power = [at for at, key in keys.items() if _POWER.fullmatch(key)]
    if _published(table, shape, power):
        return shape
    if power:
        shape.channels = {at: ("mw", _per_thousand if "_kw" in f"_{keys[at]}" else None) for at in power}
        shape.channels |= {at: ("curtailed", None) for at, key in keys.items() if _CURTAILED.fullmatch(key)}
        if len(power) == 1 and _LOAD.fullmatch(keys[power[0]]):
            shape.type = "pjm_load"
        return shape
    for at, key in keys.items():
        for pattern, channel, convert in _WEATHER:
            if re.fullmatch(pattern, key) and channel not in (taken for taken, _ in shape.channels.values()):
                shape.channels[at] = channel, convert
    shape.type = "site_weather"
    return shape if shape.channels else None


def _per_thousand(value: Decimal) -> Decimal:
    return value / 1000


def _stamped(keys: dict[int, str]) -> Shape | None:
    words = {at: set(key.split("_")) for at, key in keys.items() if set(key.split("_")) <= _STAMP_WORDS}
    days = [at for at, of in words.items() if of & _DAY_WORDS and not of & _CLOCK_WORDS]
    clocks = [at for at, of in words.items() if of & _CLOCK_WORDS]
    if not clocks:
        return None
    # UTC first: it has no repeated hour.
    at = min(clocks, key=lambda at: not words[at] & {"utc", "gmt"})
    whole = not days or bool(words[at] & {"datetime", "timestamp", "date", "valid"})
    told = words[at] if whole else words[at] | words[days[0]]
    marks = next((marks for word, marks in _MARKS.items() if word in told), None)
    zone = next((zone for word, zone in _ZONES.items() if word in told), None)
    stamp, clock = (at, None) if whole else (days[0], at)
    return Shape(stamp, clock, marks, zone, bool(told & _VAGUE_ZONES))


def _published(table: Table, shape: Shape, power: list[int]) -> bool:
    """PJM's Data Miner, EIA-930 as Ruggles and others cleaned it, and PJM's zones on Kaggle."""
    if (at := table.column(*_PUBLISHED)) is not None:
        shape.type, shape.area = _PUBLISHED[table.keys[at]], table.column("area")
    elif table.has("load_area", "mw"):
        at, shape.type = table.column("mw"), "pjm_load"
        shape.area = table.column("load_area")
        if table.has("is_verified"):
            shape.quality = table.keys.index("is_verified"), "true", "are not yet verified by PJM"
    elif table.has("date_time", "cleaned_demand_mw", "category"):
        at, shape.type = table.column("cleaned_demand_mw"), "pjm_load"
        shape.marks, shape.zone = "ending", "UTC"
        shape.quality = table.keys.index("category"), "okay", "were imputed, not metered"
    elif table.keys in (["datetime", "pjme_mw"], ["datetime", "pjmw_mw"]):
        at, shape.type, shape.area = power[0], "pjm_load", table.keys[1][:4].upper()
    if at is not None:
        shape.channels, shape.published = {at: ("mw", None)}, True
    return shape.published
