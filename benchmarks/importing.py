"""Times `capledger import` on a file of derates: python benchmarks/importing.py ROWS csv|jsonl|xlsx"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

UNITS = 1_000
HEADER = ("unit", "start", "end", "mw")


def derates(count: int) -> Iterator[tuple[str, datetime, datetime, float]]:
    for row in range(count):
        day, unit = divmod(row, UNITS)
        start = datetime(2021, 1, 1, 8) + timedelta(days=day, minutes=unit % 97)
        yield f"U{unit}", start, start + timedelta(hours=5), unit % 50 + 0.5


def write(path: Path, count: int) -> None:
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(
            path, {"constant_memory": True, "default_date_format": "m/d/yy h:mm"}
        ) as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, HEADER)
            for number, row in enumerate(derates(count), 1):
                sheet.write_row(number, 0, row)
        return
    with path.open("w", newline="") as file:
        if path.suffix == ".jsonl":
            rows = (dict(zip(HEADER, row, strict=True)) for row in derates(count))
            file.writelines(json.dumps(row, default=str) + "\n" for row in rows)
        else:
            csv.writer(file).writerow(HEADER)
            form = "%m/%d/%Y %H:%M"
            csv.writer(file).writerows(
                (u, f"{a:{form}}", f"{b:{form}}", mw) for u, a, b, mw in derates(count)
            )


def main(count: int, suffix: str) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        units, facts = folder / "units.csv", folder / f"derates.{suffix}"
        rows = "".join(f"U{unit},steam,2021-01-01\n" for unit in range(UNITS))
        units.write_text("unit,technology,in_service\n" + rows)
        write(facts, count)
        command = [sys.executable, "-m", "capledger", "import", units, facts, "--backfill", "--no-summary"]
        began = time.perf_counter()
        process = subprocess.Popen([*command, "--ledger", folder / "ledger.db"], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit("The import failed.")
        print(
            f"{count:,} rows of {suffix}: {time.perf_counter() - began:.0f} s, "
            f"{usage.ru_utime + usage.ru_stime:.0f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2])
