"""The connection or the server goes away."""

import pytest

from capledger import StorageError
from tests.faults.jobs import JOBS, opened
from tests.faults.proxy import Proxy
from tests.faults.trial import Trial
from tests.support.strikes import drop, striking

COMMIT_REQUEST = b"COMMIT\0"


@pytest.mark.parametrize("job", JOBS)
def test_a_dropped_connection_leaves_all_or_nothing(url, job, start):
    trial = Trial(url, job, start)
    for at in trial.points(3):
        with opened(url) as ledger, striking(ledger, at, drop) as steps, pytest.raises(StorageError):
            trial.job(ledger)
        assert len(steps) > at
        trial.holds_nothing()
    with ledger:
        trial.finish(ledger)


@pytest.mark.parametrize(("job", "mode"), [("import", "fast"), *((job, "immediate") for job in JOBS)])
def test_a_server_restart_leaves_all_or_nothing(cluster, own_url, job, mode, start):
    def restart(_):
        cluster.stop(mode)
        cluster.start()

    trial = Trial(own_url, job, start)
    for at in trial.points(1):
        with opened(own_url) as ledger, striking(ledger, at, restart):
            with pytest.raises(StorageError, match="a retry is safe"):
                trial.job(ledger)
            trial.holds_nothing()
    with ledger:
        trial.finish(ledger)
        restart(None)
        trial.finish(ledger)  # with the connections that it had before


@pytest.mark.parametrize("job", ["import", "close"])
def test_what_was_acknowledged_survives_a_server_crash_whatever_its_settings(cluster, own_url, job, start):
    trial = Trial(own_url, job, start)
    careless = f"{own_url}?options=-csynchronous_commit%3Doff"
    with opened(careless) as ledger, striking(ledger, trial.committed, lambda _: cluster.stop("immediate")):
        try:
            receipt = trial.job(ledger)
        finally:
            cluster.start()
    assert receipt.viewpoint.position == len(trial.after)
    assert "This is recorded" in receipt.notices[-1].message
    trial.holds_all()


def test_a_line_cut_in_the_middle_of_a_copy_leaves_nothing(own_url, start):
    trial = Trial(own_url, "import", start)
    with Proxy(own_url) as proxy, opened(proxy.url) as ledger:
        proxy.cut(b"outage-30")
        with pytest.raises(StorageError, match=r"broke off .* a retry is safe"):
            trial.job(ledger)
        assert proxy.cuts == 1
        trial.holds_nothing()
        trial.finish(ledger)


def cut_at_commit(trial, proxy, ledger, **how):
    with striking(ledger, trial.commit, lambda _: proxy.cut(COMMIT_REQUEST, **how)):
        return trial.job(ledger)


@pytest.mark.parametrize("job", ["import", "close"])
def test_a_lost_commit_is_looked_up_and_reported_as_it_fell(own_url, job, start):
    trial = Trial(own_url, job, start)
    with Proxy(own_url) as proxy:
        with opened(proxy.url) as ledger, pytest.raises(StorageError, match="commit, and nothing was stored"):
            cut_at_commit(trial, proxy, ledger)
        trial.holds_nothing()
        with opened(proxy.url) as ledger:
            assert cut_at_commit(trial, proxy, ledger, delivered=True).viewpoint.position == len(trial.after)
        assert proxy.cuts == 2
    trial.holds_all()


@pytest.mark.parametrize("delivered", [False, True])
def test_a_commit_that_cannot_be_looked_up_is_called_unknown_and_is_safe_to_repeat(own_url, delivered, start):
    trial = Trial(own_url, "close", start)
    with Proxy(own_url) as proxy, opened(proxy.url) as ledger:
        with pytest.raises(StorageError, match=r"either stored whole or not at all\. Repeat it"):
            cut_at_commit(trial, proxy, ledger, delivered=delivered, stay_down=True)
        trial.holds_all() if delivered else trial.holds_nothing()
        proxy.down = False
        trial.finish(ledger)
