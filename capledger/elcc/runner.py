"""Spreads a study's independent steps over threads, and shows how far it has come."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from projections.elcc.study import Runner


@contextmanager
def threaded(workers: int) -> Iterator[Runner]:
    """Results keep their order and no step shares a random stream, so `workers` cannot change a figure."""
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    pool = ThreadPoolExecutor(workers)

    def run(stage: str, work: Callable[[Any], Any], items: Sequence[Any], /) -> Iterator[Any]:
        task = progress.add_task(stage, total=len(items))
        for result in pool.map(work, items):
            progress.advance(task)
            yield result

    try:
        with progress:
            yield run
    finally:
        pool.shutdown(cancel_futures=True)
