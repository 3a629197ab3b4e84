"""A writer dies or is interrupted in the middle of its work."""

import signal

import pytest
from sqlalchemy import event

import capledger
from tests.faults.children import in_child, killed, out_of_room
from tests.faults.jobs import JOBS, opened
from tests.faults.trial import Trial
from tests.support.strikes import COMMIT, striking


@pytest.mark.parametrize("job", JOBS)
def test_kill_9_leaves_all_or_nothing(url, job, start):
    trial = Trial(url, job, start)
    for at in trial.points(4):
        assert in_child(killed, url, trial.job, at) == (-signal.SIGKILL, None), at
        trial.holds_nothing()
    assert in_child(killed, url, trial.job, trial.committed) == (-signal.SIGKILL, None)
    trial.holds_all()
    with opened(url) as ledger:
        trial.finish(ledger)


@pytest.mark.parametrize("job", JOBS)
def test_death_inside_sqlite_s_commit_leaves_nothing(tmp_path, job, start):
    trial = Trial(tmp_path / "ledger.db", job, start)
    # Each commit writes at least two pages of 4,096 bytes.
    for room in trial.random.sample(range(100, 8_000), 2):
        assert in_child(out_of_room, trial.url, trial.job, trial.commit, room, True)[0] == -signal.SIGXFSZ
        assert (tmp_path / "ledger.db-wal").stat().st_size == room
        trial.holds_nothing()
    with opened(trial.url) as ledger:
        trial.finish(ledger)


def test_kill_9_in_the_first_import_leaves_no_half_made_ledger(url):
    assert in_child(killed, url, capledger.Ledger.migrate, COMMIT)[0] == -signal.SIGKILL
    with opened(url) as ledger:
        assert not ledger._store.database.table_names()
        assert ledger.record("unit", "A", technology="steam", in_service="2021-06-01")[0].position == 1


def test_ctrl_c_frees_the_lock_though_its_traceback_is_kept(url, start, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    trial = Trial(url, "import", start)
    monkeypatch.setenv("CAPLEDGER_LOCK_SECONDS", "20")
    with opened(url) as ledger:

        def arm(_):
            event.listen(ledger._store.database.engine, "after_cursor_execute", interrupt, once=True)

        with striking(ledger, trial.first_insert + 1, arm), pytest.raises(KeyboardInterrupt) as kept:
            trial.job(ledger)
        trial.holds_nothing()
        trial.finish(ledger)
    assert kept.traceback
