"""Each report is declared once here. The command line, HTTP, pages and exports are made from that."""

from typing import Any

from projections.engine.discovery import load_all
from projections.engine.report import REPORTS, Report


def all_reports() -> dict[str, Report[Any]]:
    load_all(__name__)
    return dict(sorted(REPORTS.items()))
