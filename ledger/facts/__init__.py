"""The fact types. Every module here is loaded, so a new type needs no other change."""

import importlib
import pkgutil

from ledger.facts.base import FACT_TYPES, Fact, Void, name_key

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

__all__ = ["FACT_TYPES", "Fact", "Void", "importable_types", "name_key"]


def importable_types() -> dict[str, type[Fact]]:
    """The types that users may record, `unit` first."""
    names = sorted(FACT_TYPES, key=lambda name: (name != "unit", name))
    return {name: FACT_TYPES[name] for name in names if not FACT_TYPES[name].internal}
