"""No disk is filled: a limit on the size of files, or on SQLite's pages, stands for one."""

from functools import partial

import psycopg
import pytest

from capledger import StorageError
from tests.faults.children import copy_within, in_child, limit_files, out_of_room
from tests.faults.jobs import JOBS, import_, opened
from tests.faults.trial import Trial
from tests.support.strikes import COMMITTED, INSERTED, striking

KIB = 1_024


@pytest.mark.parametrize("job", JOBS)
def test_a_full_disk_under_sqlite_leaves_nothing(tmp_path, job, start):
    trial = Trial(tmp_path / "ledger.db", job, start)
    room = trial.random.randrange(100, 8_000)
    _, said = in_child(out_of_room, trial.url, trial.job, trial.first_insert, room, False)
    assert "its disk is full" in said
    trial.holds_nothing()
    with opened(trial.url) as ledger:
        trial.finish(ledger)


def test_a_disk_that_fills_just_after_the_commit_does_not_fail_the_write(tmp_path, start):
    trial = Trial(tmp_path / "ledger.db", "import", start)
    assert in_child(out_of_room, trial.url, trial.job, trial.committed, 0, False) == (0, None)
    trial.holds_all()


def test_sqlite_running_out_of_pages_midway_says_that_nothing_was_stored(tmp_path, start):
    def limit(driver):
        driver.execute(f"PRAGMA max_page_count={driver.execute('PRAGMA page_count').fetchone()[0] + 8}")

    trial = Trial(tmp_path / "ledger.db", "import", start)
    with opened(trial.url) as ledger, striking(ledger, trial.first_insert, limit):  # noqa: SIM117
        with pytest.raises(StorageError, match="is full, so nothing was stored"):
            trial.job(ledger)
    trial.holds_nothing()
    with ledger:
        trial.finish(ledger)


@pytest.mark.parametrize(
    ("limit", "logged", "said"),
    [
        # A WAL segment is 1,024 KiB here. Above that only a table can run out; below it the server stops.
        pytest.param(1_040 * KIB, "could not extend file", "cannot use its disk", id="table"),
        pytest.param(512 * KIB, "PANIC:  could not write to", "retry is safe|Repeat it", id="wal"),
    ],
)
def test_a_full_disk_under_postgresql_leaves_nothing(cluster, own_url, limit, logged, said, start):
    trial, large = Trial(own_url, "import", start), partial(import_, each=200, note_bytes=400)
    with psycopg.connect(own_url, autocommit=True) as connection:
        connection.execute("SELECT pg_switch_wal()")
        connection.execute("SELECT pg_logical_emit_message(false, 'padding', repeat('x', 350000))")
    cluster.stop()
    (log := cluster.folder / "log").unlink()
    with opened(own_url) as ledger:
        try:
            cluster.start(preexec_fn=partial(limit_files, limit))
            with striking(ledger) as steps, pytest.raises(StorageError, match=said):
                large(ledger)
        finally:
            cluster.stop("immediate")
            cluster.start()
        assert logged in log.read_text()
        assert INSERTED in steps and COMMITTED not in steps
        trial.holds_nothing()
        assert [large(ledger)[0].recorded for _ in range(2)] == [1_202, 0]
        ledger.verify(start.checkpoint)


@pytest.mark.parametrize("method", ["backup", "export"])
def test_a_copy_that_runs_out_of_room_leaves_no_file(tmp_path, method, start):
    (folder := tmp_path / "copies").mkdir()
    with opened(tmp_path / "ledger.db") as ledger:
        ledger.restore(start.backup)
        import_(ledger)
    _, said = in_child(copy_within, tmp_path / "ledger.db", method, folder / "copy", 64 * KIB)
    assert f"{folder / 'copy'} cannot be written" in said
    assert not list(folder.iterdir())
