"""Runs seeds. For a long run: make simulate ARGS="--operations 100000"."""

import argparse
import gc
import logging
import os
import secrets
import sys
import traceback
from collections import Counter
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.simulation.world import World
from tests.support.postgresql import new_database

OPERATIONS_A_LEDGER = 200


def simulate(seed, server=None):
    """One ledger's life, on SQLite or else on that PostgreSQL server. Returns a count of what happened."""
    with ExitStack() as stack:
        folder, numbers = Path(stack.enter_context(TemporaryDirectory())), count()

        def new_place():
            return stack.enter_context(new_database(server)) if server else folder / f"{next(numbers)}.db"

        world, done = World(seed, folder, new_place), 0
        try:
            for done in range(OPERATIONS_A_LEDGER):  # noqa: B007
                world.step()
            world.verify()
        except Exception as error:
            again = f"--seed {seed} --operations {OPERATIONS_A_LEDGER}" + " --server URL" * bool(server)
            raise AssertionError(
                f"Seed {seed} failed at operation {done + 1}, {world.clock}: {world.doing}\n"
                f'To repeat it: make simulate ARGS="{again}"'
            ) from error
        finally:
            world.ledger.close()
    return world.tally


def main():
    parser = argparse.ArgumentParser(description="Drive ledgers and a model with random commands and faults.")
    parser.add_argument("--operations", type=int, default=100_000)
    parser.add_argument("--seed", type=int, default=secrets.randbelow(10**9), help="of the first ledger")
    parser.add_argument("--server", metavar="URL", help="a PostgreSQL server on which to make databases")
    given = parser.parse_args()
    seeds = range(given.seed, given.seed - (-given.operations // OPERATIONS_A_LEDGER))
    print(f"Seeds {seeds.start} to {seeds.stop - 1}, {OPERATIONS_A_LEDGER} operations each", flush=True)
    gc.set_threshold(100_000, 10, 10)
    logging.getLogger("sqlalchemy").addHandler(logging.NullHandler())  # it logs each dropped connection
    tally, failed = Counter(), []
    with TemporaryDirectory() as folder:
        os.environ["CAPLEDGER_KEY_FILE"] = str(Path(folder, "signing-key.pem"))
        for done, seed in enumerate(seeds, 1):
            try:
                tally += simulate(seed, given.server)
            except AssertionError:
                traceback.print_exc()
                failed.append(seed)
            if not done % 10:
                print(f"{done} of {len(seeds)} ledgers, {len(failed)} failed", flush=True)
    for name, times in sorted(tally.items()):
        print(f"{times:>9,}  {name}")
    sys.exit(f"Failed seeds: {failed}" if failed else 0)


if __name__ == "__main__":
    main()
