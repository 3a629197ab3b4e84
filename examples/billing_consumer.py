"""Copies each billed line into invoices.db exactly once, however often it is run or killed."""

import sqlite3

import capledger

books = sqlite3.connect("invoices.db")
books.execute("CREATE TABLE IF NOT EXISTS items (line INTEGER, cursor TEXT, party TEXT, amount TEXT)")

with capledger.open() as ledger:  # the ledger that CAPLEDGER_URL names
    while True:
        last = books.execute("SELECT cursor FROM items ORDER BY rowid DESC LIMIT 1").fetchone()
        # This raises CheckFailed if the ledger no longer holds that line, as after a restore.
        page = ledger.billing.lines(after=last[0] if last else None, limit=100)
        if not page.rows:
            break
        items = [(row.line, row.cursor, row.party, str(row.amount)) for row in page]
        with books:  # the lines and their cursors are saved together, or not at all
            books.executemany("INSERT INTO items VALUES (?, ?, ?, ?)", items)
        print(f"Copied through line {page[-1].line}", flush=True)
