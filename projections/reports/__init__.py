"""Each report is declared once here. The command line, HTTP, pages and exports are made from that."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from projections.engine.discovery import load_all
from projections.engine.report import REPORTS, Report


def all_reports() -> dict[str, Report[Any]]:
    load_all(__name__)
    return dict(sorted(REPORTS.items()))


def find_report(name: str) -> Report[Any] | None:
    """Most reports live in a module of their own name, and then no other need be loaded."""
    if name not in REPORTS and name.isalpha() and find_spec(f"{__name__}.{name}"):
        import_module(f"{__name__}.{name}")
    return REPORTS.get(name) or all_reports().get(name)
