"""A seeded, fictional fleet with ten years of records: about 33 facts a unit."""

from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from random import Random
from typing import Any

import orjson

Row = dict[str, Any]

FIRST_YEAR, LAST_YEAR = 2017, 2026
_TECHNOLOGIES = ["steam", "combined_cycle", "combustion_turbine", "combustion_turbine", "engine", "nuclear"]


def unit_facts(unit: str, random: Random) -> Iterator[Row]:
    """One test in 20 fails, one in 20 is late and one in 50 is missing."""
    mw = random.randrange(20, 900)

    def fact(type: str, **fields: object) -> Row:
        return {"type": type, "unit": unit, **fields}

    details = {"technology": random.choice(_TECHNOLOGIES), "owner": f"Owner {random.randrange(200)}"}
    yield fact("unit", in_service="2001-06-01", tracked_from=f"{FIRST_YEAR}-06-01", **details)
    yield fact("cir_grant", effective="2007-06-01", mw=str(mw))
    yield fact("capmod", effective="2007-06-01", summer_mw=str(mw))
    yield fact("capmod", effective=f"{random.randrange(2018, 2026)}-10-15", summer_mw="-1")
    for year in range(FIRST_YEAR, LAST_YEAR + 1):
        for month, deadline_month in (("01", "03"), ("07", "09"))[year == FIRST_YEAR :]:
            if random.random() >= 0.02:
                start = f"{year}-{month}-{random.randrange(8, 29):02}T{random.randrange(10, 19)}"
                result = mw * (0.95 if random.random() < 0.05 else 1 + random.random() / 20)
                yield fact(
                    "test",
                    start=f"{start}:00",
                    end=f"{start[:-2]}{int(start[-2:]) + 2}:00",
                    net_mw=f"{result:.1f}",
                    submitted=f"{year}-{deadline_month}-{27 if random.random() < 0.05 else 10}",
                )
        if year > LAST_YEAR - 5:
            yield fact(
                "eford", delivery_year=f"{year}/{year % 100 + 1}", eford_pct=f"{random.uniform(2, 12):.2f}"
            )
            day = f"{year}-{random.randrange(1, 12):02}-{random.randrange(15, 28)}"
            yield fact("derate", start=f"{day}T06:00", end=f"{day}T20:00", mw=str(mw // 4))


def fleet_facts(facts: int, seed: int = 21) -> Iterator[Row]:
    random = Random(seed)
    return islice((row for number in count(1) for row in unit_facts(f"U{number:06}", random)), facts)


def write_fleet(path: Path, facts: int) -> None:
    with path.open("wb") as file:
        file.writelines(orjson.dumps(row) + b"\n" for row in fleet_facts(facts))
