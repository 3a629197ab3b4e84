"""Work for other processes, which must be able to import it."""

import capledger
from tests.support.facts import fact, old_unit


def write_capmods(url, name, count):
    """Registers unit A, unless another writer has, and adds 1 MW at a time."""
    with capledger.open(url, actor=name) as ledger:
        ledger.import_facts(old_unit(), summary=False)
        for number in range(count):
            row = fact("capmod", id=f"{name}-{number}", effective="2021-07-01", summer_mw="1")
            ledger.import_facts([row], summary=False)
