"""A unit's charges, with its waivers applied."""

from collections import defaultdict

from ledger.decimals import ZERO, round_money
from ledger.facts.relief import Waiver
from projections.engine.charges import CHARGES, Charge
from projections.engine.view import View, rule
from projections.engine.working import Usd
from projections.rulebook.clauses import Clause

WAIVER = Clause(
    "M21 1.3.6 item 4",
    "A waiver forgives its amount, or all, and at most the charge, earliest days first. Where several "
    "parties bear the charge, they share the waiver in proportion.",
    "reading",
)


@rule
def charges(view: View) -> list[Charge]:
    found = sorted(CHARGES.gather(view), key=lambda c: (c.begins, c.charge, c.period, c.party or ""))
    waivers = defaultdict(list)
    for waiver in view.facts(Waiver):
        waivers[waiver.charge, waiver.period].append(waiver)
    for key, granted in waivers.items():
        _forgive([c for c in found if (c.charge, c.period) == key and not c.unknown], granted)
    return found


def _forgive(parts: list[Charge], waivers: list[Waiver]) -> None:
    gross = sum((part.gross for part in parts), ZERO)
    left = min(gross, round_money(sum((gross if w.amount is None else w.amount for w in waivers), ZERO)))
    for part in parts:
        # Each takes its share of what is left, so the shares sum to the waiver to the cent.
        part.forgiven = round_money(left * part.gross / gross) if gross else ZERO
        left, gross = left - part.forgiven, gross - part.gross
        template = "Less {} waived by {}: {}"
        part.working.add(WAIVER, template, Usd(part.waived), waivers, Usd(part.gross - part.waived))
