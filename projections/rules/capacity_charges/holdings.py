"""Each party's holding in a unit on one day: its ICAP and its commitments (M18 4.6.2, 4.7.1)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TypeVar

from ledger.decimals import ZERO
from ledger.facts import name_key
from ledger.facts.commitments import Commitment, Ownership, Replacement, Term, Transfer, Unoffered
from ledger.facts.units import UnitChange
from projections.engine.view import View, rule
from projections.engine.working import Working
from projections.rulebook.clauses import Clause
from projections.rules.accreditation.winter_cirs import is_winter

T = TypeVar("T", bound=Term)

OWNED = Clause(
    "M18 4.7.1",
    "A party owns its share of the ICAP, plus what it bought, less what it sold. Shares hold until other "
    "shares or a new `owner` do. A row that names no party is the owners', pro rata. Where no owner is on "
    "record, the one party that the day's rows name is taken for it.",
    "reading",
)
COMMITTED = Clause(
    "M18 4.7.1, 4.10",
    "A party's RPM commitment is what it cleared, moved by transfers of cleared capacity and by replacement. "
    "A seasonal commitment holds in its season only.",
)
TRANSFERRED = Clause(
    "M18 4.6.2",
    "A transfer moves ICAP. One of cleared capacity moves the commitment, and the ICAP that stands for it at "
    "the year's EFORd, at most what the seller owns.",
)

AN_OWNER = "the unit's owner, or its ownership"


@dataclass(slots=True)
class Holding:
    party: str | None
    owned: Decimal = ZERO  # ICAP, as are frr and unoffered
    frr: Decimal = ZERO
    unoffered: Decimal = ZERO
    rpm: Decimal = ZERO  # UCAP
    # The MW of each commitment that it took on, with its price.
    cleared: list[tuple[Decimal, Decimal | None]] = field(default_factory=list)
    frr_prices: list[tuple[Decimal, Decimal | None]] = field(default_factory=list)
    seasons: set[str | None] = field(default_factory=set)

    def take_on(self, mw: Decimal, price: Decimal | None) -> None:
        self.rpm += mw
        self.cleared.append((mw, price))


def weighted_price(lots: list[tuple[Decimal, Decimal | None]]) -> Decimal | None:
    if not (total := sum(mw for mw, _ in lots)) or any(mw and price is None for mw, price in lots):
        return None
    return sum((mw * (price or ZERO) for mw, price in lots), ZERO) / total


@rule
def terms(view: View) -> list[Term]:
    return [*view.facts(Commitment), *view.facts(Replacement), *view.facts(Unoffered), *view.facts(Transfer)]


def _on(facts: list[T], day: date) -> list[T]:
    return sorted((each for each in facts if each.start <= day < each.end), key=lambda each: each.start)


def _named(term: Term) -> list[str]:
    return [name for each in ("party", "seller", "buyer") if (name := getattr(term, each, None))]


@rule
def _spellings(view: View) -> dict[str, str]:
    """One for each party, so that its charge keeps its name."""
    names = [unit.owner for unit in view.details.values if unit.owner]
    names += [name for each in view.facts(Ownership) for name in each.shares]
    names += [name for term in terms(view) for name in _named(term)]
    return {name_key(name): name for name in reversed(names)}


def _shares(view: View, day: date, working: Working) -> dict[str | None, Decimal] | None:
    moment = view.at(day)
    sales = [c for c in view.facts(UnitChange) if "owner" in c.changes() and view.at(c.effective) <= moment]
    shared = max(
        (each for each in view.facts(Ownership) if each.effective <= day),
        key=lambda each: (each.effective, each.entry.position),
        default=None,
    )
    if shared and all(view.at(sale.effective) <= view.at(shared.effective) for sale in sales):
        working.add(OWNED, "The shares, in percent: {}", shared.shares, shared)
        return {name: pct / 100 for name, pct in shared.shares.items()}
    if owner := view.unit_at(moment).owner:
        working.add(OWNED, "{} owns the unit", owner, view.unit, sales)
        return {owner: Decimal(1)}
    buyers = {name_key(each.buyer) for each in _on(view.facts(Transfer), day)}
    named = {name_key(name): name for term in _on(terms(view), day) for name in _named(term)}
    others = [name for key, name in named.items() if key not in buyers]
    return None if len(others) > 1 else {others[0] if others else None: Decimal(1)}


class Holdings:
    """`icap` and `factor` (UCAP per MW of ICAP) may be absent; what needs them is then in `lacking`."""

    def __init__(self, view: View, day: date, icap: Decimal | None, factor: Decimal | None) -> None:
        self.view, self.day, self.working = view, day, Working()
        self.parties: dict[str | None, Holding] = {}
        shares = _shares(view, day, self.working)
        self.lacking = [] if shares else [AN_OWNER]
        self.needs_factor = False
        self._shares = shares or {None: Decimal(1)}
        for holding, mw in self._split(None, icap or ZERO):
            holding.owned += mw
        self._commit()
        for transfer in _on(view.facts(Transfer), day):
            self._transfer(transfer, factor)
        self._replace()

    def _of(self, party: str | None) -> Holding:
        name = party and _spellings(self.view)[name_key(party)]
        return self.parties.setdefault(name, Holding(name))

    def _split(self, party: str | None, mw: Decimal) -> Iterator[tuple[Holding, Decimal]]:
        shares: dict[str | None, Decimal] = {party: Decimal(1)} if party else self._shares
        return ((self._of(name), mw * share) for name, share in shares.items())

    def _commit(self) -> None:
        season = "winter" if is_winter(self.day) else "summer"
        for each in _on(self.view.facts(Commitment), self.day):
            if each.season not in (None, season):
                continue
            self.working.add(COMMITTED, "{} commits {} MW to {}", each, each.mw, each.kind.upper())
            for holding, mw in self._split(each.party, each.mw):
                holding.seasons.add(each.season)
                if each.kind == "rpm":
                    holding.take_on(mw, each.price)
                else:
                    holding.frr += mw
                    holding.frr_prices.append((mw, each.price))
        for unoffered in _on(self.view.facts(Unoffered), self.day):
            self.working.add(OWNED, "{} leaves {} MW unoffered", unoffered, unoffered.mw)
            for holding, mw in self._split(unoffered.party, unoffered.mw):
                holding.unoffered += mw

    def _transfer(self, transfer: Transfer, factor: Decimal | None) -> None:
        seller, buyer, icap = self._of(transfer.seller), self._of(transfer.buyer), transfer.mw
        if transfer.kind == "unoffered":
            seller.unoffered -= icap
            buyer.unoffered += icap
        elif transfer.kind == "cleared":
            self.needs_factor = True
            icap = max(min(transfer.mw / factor, seller.owned) if factor else seller.owned, ZERO)
            seller.rpm -= transfer.mw
            buyer.seasons |= seller.seasons
            buyer.take_on(
                transfer.mw, weighted_price(seller.cleared) if transfer.price is None else transfer.price
            )
        seller.owned -= icap
        buyer.owned += icap
        template = "{} moves {} MW of {} capacity from {} to {}"
        self.working.add(
            TRANSFERRED, template, transfer, transfer.mw, transfer.kind, seller.party, buyer.party
        )

    def _replace(self) -> None:
        for each in _on(self.view.facts(Replacement), self.day):
            way = "onto" if each.role == "replacing" else "off"
            self.working.add(COMMITTED, "{} moves {} MW of commitment {} the unit", each, each.mw, way)
            for holding, mw in self._split(each.party, each.mw):
                if each.role == "replacing":
                    holding.take_on(mw, each.price)
                    holding.seasons = holding.seasons or {None}
                else:
                    holding.rpm -= mw
