"""Spreads work on a fleet over the cores. Units are independent, so chunks of them can run anywhere."""

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from sqlalchemy import QueuePool

from ledger.errors import StorageError
from ledger.store.store import Store
from projections.engine.scene import chunks

T = TypeVar("T")

# Below this, starting processes costs more than it saves.
_FEWEST_UNITS = 600
_MOST_WORKERS = 16

_workers = 1
_work: Callable[[Sequence[str]], Any]


def use_all_cores() -> None:
    """Only the command line calls this: a library must not fork the program that imports it."""
    global _workers
    if sys.platform == "linux":
        _workers = min(len(os.sched_getaffinity(0)), _MOST_WORKERS)


def map_chunks(store: Store, keys: Sequence[str], work: Callable[[Sequence[str]], T]) -> Iterator[T]:
    """`work` on each chunk of units, in order. Its results must pickle.

    It runs in this process if a connection is in use or a thread is running when the first result is asked
    for, since neither survives a fork.
    """
    pool = store.database.engine.pool
    busy = threading.active_count() > 1 or (isinstance(pool, QueuePool) and pool.checkedout() > 0)
    if _workers == 1 or len(keys) < _FEWEST_UNITS or busy:
        yield from map(work, chunks(keys))
    else:
        store.close()
        yield from _forked(keys, work)


def _forked(keys: Sequence[str], work: Callable[[Sequence[str]], T]) -> Iterator[T]:
    from concurrent.futures import Future
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(_workers, get_context("fork"), _start_worker, (work,))
    ahead: deque[Future[T]] = deque()
    try:
        for chunk in chunks(keys):
            ahead.append(pool.submit(_run, chunk))
            # Workers stay only a little ahead of the reader, so memory stays flat.
            if len(ahead) > 2 * _workers:
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()
    except BrokenProcessPool:
        raise StorageError("A worker process was killed, perhaps for lack of memory.") from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(work: Callable[[Sequence[str]], Any]) -> None:
    global _work, _workers
    _work, _workers = work, 1
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _run(chunk: Sequence[str]) -> Any:
    return _work(chunk)
