"""One job on one ledger: where it can be struck, and what the ledger must hold afterwards."""

from contextlib import suppress
from random import Random

from sqlalchemy import select, text

from ledger.store.tables import events
from projections.read_models.tables import BILLED_LINES, UNIT_MODELS
from tests.faults.jobs import JOBS, opened
from tests.support.strikes import COMMIT, INSERTED, striking


class Rehearsed(Exception):
    pass


def entries(ledger):
    """All but the random salts, and the hashes that follow from them."""
    columns = [column for column in events.c if column.name not in ("salt", "hash")]
    with ledger._store.database.connect() as sql:
        return [tuple(row) for row in sql.execute(select(*columns).order_by(events.c.position))]


def read_models(ledger):
    with ledger._store.database.connect() as sql:
        tables = [model.table for model in (*UNIT_MODELS, BILLED_LINES)]
        return {table.name: sorted(map(repr, sql.execute(select(table)))) for table in tables}


class Trial:
    def __init__(self, url, name, start):
        self.url, self.job, self.checkpoint = url, JOBS[name], start.checkpoint
        self.contents = read_models if name == "rebuild" else entries
        self.random = Random(name)
        with opened(url) as ledger:
            ledger.restore(start.backup)
            self.after = read_models(ledger) if name == "rebuild" else start.after[name]
            if name == "rebuild":  # give it something to repair
                with ledger._store.database.locked() as sql:
                    sql.execute(text("UPDATE units SET owner = 'nobody'"))
            self.before = self.contents(ledger)
        assert self.before != self.after
        steps = self._rehearse()
        self.first_insert, self.commit = steps.index(INSERTED), steps.index(COMMIT)
        self.committed = self.commit + 1

    def _rehearse(self):
        def stop(_):
            raise Rehearsed

        with opened(self.url) as ledger, striking(ledger, COMMIT, stop) as steps, suppress(Rehearsed):
            self.job(ledger)
        return steps

    def points(self, count):
        """Steps at which rows are written and not committed: some at random, and the very last."""
        span = range(self.first_insert, self.commit)
        return [*self.random.sample(span, min(count, len(span))), self.commit]

    def holds_nothing(self):
        self._holds(self.before, deep=False)

    def holds_all(self):
        self._holds(self.after, deep=True)

    def finish(self, ledger):
        """A retry completes it, and another adds nothing."""
        self.job(ledger)
        self.job(ledger)
        self.holds_all()

    def _holds(self, expected, deep):
        with opened(self.url) as ledger:
            assert self.contents(ledger) == expected
            # The checkpoint is of all that was acknowledged before, and `verify` finds any gap.
            ledger.verify(self.checkpoint, deep=deep)
