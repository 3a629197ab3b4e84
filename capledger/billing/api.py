"""`ledger.billing`."""

from typing import TYPE_CHECKING, Unpack

from capledger.reading import Clocks, ListClocks
from capledger.results import Result
from capledger.viewing import When, business_time
from projections.reports.billing import LineRow, MonthRow, StatementRow, given_month

if TYPE_CHECKING:
    from capledger.api import Ledger


class Billing:
    def __init__(self, ledger: "Ledger") -> None:
        self._ledger = ledger

    def close(
        self, month: str, *, known_at: When | None = None, dry_run: bool = False, expect: str | None = None
    ) -> Result[LineRow]:
        """Bill what is due through that month, less what was billed before. Returns the lines it adds.

        The annex `close` has the digest, and `standing` the charges left as last billed. With `expect`,
        a dry run's digest, it bills exactly that or raises `CheckFailed`.
        """
        from capledger.billing.closing import close_month

        known = None if known_at is None else business_time("known_at", known_at)
        store, actor = self._ledger._store, self._ledger.actor
        return close_month(store, actor, given_month(month), known, dry_run=dry_run, expect=expect)

    def lines(
        self,
        *units: str,
        after: int | str | None = None,
        limit: int | None = None,
        month: str | None = None,
        party: str | None = None,
        **clocks: Unpack[ListClocks],
    ) -> Result[LineRow]:
        """In order of number. Where `after` is a cursor that this ledger lacks, it raises `CheckFailed`."""
        options = {"after": after, "limit": limit, "month": month, "party": party}
        return self._ledger.report("billing lines", *units, **options, **clocks)

    def statement(
        self, month: str, *units: str, party: str | None = None, **clocks: Unpack[Clocks]
    ) -> Result[StatementRow]:
        return self._ledger.report("billing statement", *units, month=month, party=party, **clocks)

    def months(self, **clocks: Unpack[ListClocks]) -> Result[MonthRow]:
        return self._ledger.report("billing months", **clocks)
