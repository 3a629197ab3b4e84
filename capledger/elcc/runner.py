"""Spreads a study's independent steps over the cores, and shows how far it has come."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from projections.elcc.study import Runner

Work = Callable[[Any], Any]
_work: Work


@contextmanager
def on_cores(workers: int | None) -> Iterator[Runner]:
    """Results keep their order and no step shares a random stream, so `workers` cannot change a figure."""
    cores = (workers or len(os.sched_getaffinity(0))) if sys.platform == "linux" else 1
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # Redrawn by hand, since a process must not fork while another thread is drawing.
    progress = Progress(
        *columns, console=console, transient=True, auto_refresh=False, disable=not console.is_terminal
    )

    def run(stage: str, work: Work, items: Sequence[Any], /) -> Iterator[Any]:
        task = progress.add_task(stage, total=len(items))
        for result in _results(work, items, min(cores, len(items))):
            progress.update(task, advance=1, refresh=True)
            yield result

    with progress:
        yield run


def _results(work: Work, items: Sequence[Any], workers: int) -> Iterator[Any]:
    """Threads gain nothing on arrays this small. Forked processes share the sampled outages uncopied."""
    if workers < 2:
        yield from map(work, items)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _take_on, (work,))
    try:
        yield from pool.map(_do, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _take_on(work: Work) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C.


def _do(item: Any) -> Any:
    return _work(item)
