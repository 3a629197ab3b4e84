"""What moved a month that was already closed: facts, rules, or time alone."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from ledger.decimals import ZERO
from ledger.facts.billing import BilledLine, BillingClose
from ledger.facts.parameters import ParameterOverride
from ledger.facts.units import Unit
from ledger.log import Earlier
from ledger.streams import stream_of
from projections.engine.changes import changed_facts
from projections.engine.scene import Scene
from projections.engine.viewpoint import RULES_VERSION
from projections.engine.working import Working
from projections.rules.billing.due import NO_SHARE, AccountKey, accounts, standstill


class Cause(NamedTuple):
    moved_by: str
    template: str
    arguments: tuple[object, ...]


class Past:
    """The scenes of the earlier closes, under the present rules. It serves one unit."""

    def __init__(self, scene: Scene, key: str, closes: Sequence[BillingClose]) -> None:
        self.scene, self.key, self.closes = scene, key, closes
        self._scenes: dict[str, Scene] = {}

    def cause(self, account: AccountKey, month: str, billed: Decimal | None, due: Decimal) -> Cause:
        """`billed` is None where the month has no line yet."""
        close = self._last_to_settle(account, month, ever_billed=billed is not None)
        if close is None:
            return Cause(
                "facts", "Moved by facts: the close of {} had to leave it as it stood", (self._last,)
            )
        old, billed = self._scene(close), billed or ZERO
        then = billed if close.rules_version == RULES_VERSION else self._due(old, account, month)
        waited = self._due(old.moved(clock=self.scene.clock), account, month)
        moves = {"rules": billed != then, "time": then != waited, "facts": waited != due}
        moved_by = " and ".join(name for name in ("facts", "rules", "time") if moves[name])
        template = "Moved by {} since the close of {} (position {}, rules {}); the rules are now version {}"
        return Cause(
            moved_by, template, (moved_by, close.month, close.position, close.rules_version, RULES_VERSION)
        )

    def note_changes(self, working: Working, line: BilledLine) -> None:
        """For a charge that is gone, and so has no steps of its own to say why."""
        close = next(each for each in self.closes if each.month == line.month)
        streams = [stream_of(Unit, self.key), stream_of(ParameterOverride, None)]
        changed = changed_facts(self._scene(close), self.scene, streams)
        names = [f"{fact_id} {how}" for (_, fact_id), how in changed.items()]
        facts = [
            e.fact for stream in streams for e in self.scene.visible(stream) if (stream, e.id) in changed
        ]
        working.add(None, "Changed since line {} was billed: {}", line.line, names, facts)

    @property
    def _last(self) -> str:
        return self.closes[-1].month

    def _last_to_settle(self, account: AccountKey, month: str, *, ever_billed: bool) -> BillingClose | None:
        for close in reversed(self.closes if ever_billed else self.closes[-1:]):
            if close.month < month:
                break
            view = self._scene(close).view(self.key)
            if view is None or not standstill(view, account):
                return close
        return None

    def _scene(self, close: BillingClose) -> Scene:
        if close.month not in self._scenes:
            self._scenes[close.month] = Scene(Earlier(self.scene.log, close.position), close.as_known_at)
        return self._scenes[close.month]

    def _due(self, scene: Scene, account: AccountKey, month: str) -> Decimal:
        view = scene.view(self.key)
        found = accounts(view).get(account) if view else None
        return found.shares.get(month, NO_SHARE).amount if found else ZERO
