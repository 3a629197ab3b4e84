import ast
from pathlib import Path

import pytest

from tests.simulation import sums
from tests.simulation.running import simulate


def test_the_ledger_agrees_with_the_model_on_sqlite():
    tally = simulate(1) + simulate(2) + simulate(3)
    for happening in ("redate", "refusals", "lines: adjustment", "fault: crash", "fault: drop", "move"):
        assert tally[happening], happening


def test_the_ledger_agrees_with_the_model_on_postgresql(postgresql_server):
    assert simulate(4, postgresql_server)["fault: drop"]


def test_a_disagreement_names_its_seed(monkeypatch):
    monkeypatch.setattr(sums, "DOLLARS_A_DAY", 501)
    with pytest.raises(AssertionError, match=r"(?s)Seed 1 failed at operation \d+.*--seed 1 "):
        simulate(1)


@pytest.mark.parametrize("name", ["model.py", "sums.py"])
def test_the_model_shares_no_code_with_the_ledger(name):
    nodes = list(ast.walk(ast.parse(Path(__file__).with_name(name).read_text())))
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert imported <= {"collections", "dataclasses", "datetime", "typing"}
