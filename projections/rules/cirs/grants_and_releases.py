"""How grants, releases and statements change the CIRs that a unit holds."""

from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.decimals import ZERO
from ledger.facts.cirs import CirGrant, CirRelease, CirStatement
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rules.ratings.icap import STATEMENT

LEVEL = Clause(
    "M21 1.1, 1.1.1",
    "The CIR level rises by each grant, and falls by each release, each loss and an interim grant's MW "
    "when it expires; never below zero. With no grant or statement on record it is empty, not zero. A "
    "winter grant (M18 4.10) is kept apart and is not evaluated.",
)


class Holding(NamedTuple):
    level: Decimal | None = None
    # Each component's CIRs, where they are fixed. They sum to the level.
    components: dict[str, Decimal] | None = None


class Change(NamedTuple):
    moment: datetime
    rank: int  # within a moment: grants, then expiries and releases, then statements
    fact: CirGrant | CirRelease | CirStatement

    def apply(self, held: Holding, working: Working) -> Holding:
        """A change that does not name the components leaves them to be fixed again."""
        fact, level = self.fact, held.level or ZERO
        if isinstance(fact, CirStatement):
            working.add(STATEMENT, "{} states a CIR level of {} MW from {}", fact, fact.mw, self.moment)
            return held if fact.mw == held.level else Holding(fact.mw)
        if held.level is None and self.rank:
            working.add(LEVEL, "{} is set aside: no CIRs are on record to release", fact)
            return held
        sign = -1 if self.rank else 1
        new = max(level + sign * fact.mw, ZERO)
        verb = "releases" if isinstance(fact, CirRelease) else "ends its" if self.rank else "grants"
        working.add(LEVEL, "On {}, {} {} {} MW: the level is {} MW", self.moment, fact, verb, fact.mw, new)
        if isinstance(fact, CirRelease) or not fact.components or (level and not held.components):
            return Holding(new)
        parts: dict[str, Decimal] = dict.fromkeys(fact.components, ZERO) | (held.components or {})
        for name, mw in fact.components.items():
            parts[name] += sign * mw
        return Holding(new, parts if min(parts.values()) >= 0 else None)


@rule
def summer_grants(view: View) -> list[CirGrant]:
    return [grant for grant in view.facts(CirGrant) if grant.season == "summer"]


@rule
def changes(view: View) -> list[Change]:
    grants = summer_grants(view)
    found = [Change(view.at(grant.effective), 0, grant) for grant in grants]
    found += [Change(view.at(grant.until), 1, grant) for grant in grants if grant.until]
    found += [Change(view.at(release.effective), 1, release) for release in view.facts(CirRelease)]
    found += [Change(view.at(statement.effective), 2, statement) for statement in view.facts(CirStatement)]
    return sorted(found, key=lambda change: change[:2])
