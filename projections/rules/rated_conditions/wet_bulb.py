"""Wet bulb temperature from dry bulb, humidity and pressure."""

import importlib.util
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import Any

from projections.rulebook.clauses import Clause

WET_BULB = Clause(
    "M21 1.2.1",
    "A wet bulb that is not given is computed by ASHRAE's formulas from dry bulb and humidity, at the "
    "pressure given or else 29.921 inHg, and rounded to 0.1 °F.",
    "reading",
)

_STANDARD_INHG = Decimal("29.921")
_PSI_PER_INHG = 0.4911541


@cache
def _psychrolib() -> Any:
    """A private copy: the library's unit system is a global, which another user of it could switch."""
    spec = importlib.util.find_spec("psychrolib")
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.SetUnitSystem(module.IP)
    return module


def wet_bulb_f(dry_bulb_f: Decimal, humidity_pct: Decimal, pressure_inhg: Decimal | None = None) -> Decimal:
    psi = float(pressure_inhg or _STANDARD_INHG) * _PSI_PER_INHG
    wet = _psychrolib().GetTWetBulbFromRelHum(float(dry_bulb_f), float(humidity_pct) / 100, psi)
    return Decimal(wet).quantize(Decimal("0.1"), ROUND_HALF_UP)
