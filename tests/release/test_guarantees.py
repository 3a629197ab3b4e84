"""The pages of guarantees and of operations name only what exists, and miss no setting."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_each_guarantee_names_a_test_that_exists():
    page = (ROOT / "docs/guarantees.md").read_text()
    named = re.findall(r"`([\w/]+\.py)::(test_\w+)`", page)
    assert [name for file, name in named if f"\ndef {name}(" not in (ROOT / "tests" / file).read_text()] == []
    rows = [line for line in page.splitlines() if line.startswith("| ") and not line.endswith("| test |")]
    assert rows and [row for row in rows if "::test_" not in row] == []


def test_every_setting_is_documented():
    code = "".join(
        path.read_text() for name in ("capledger", "ledger") for path in (ROOT / name).rglob("*.py")
    )
    documented = re.findall(r"^\| `(CAPLEDGER_\w+)`", (ROOT / "docs/operations.md").read_text(), re.MULTILINE)
    assert set(re.findall(r"\bCAPLEDGER_\w+", code)) == set(documented)
