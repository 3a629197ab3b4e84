"""`capledger import`."""

from typing import Any

import click

from capledger.results import Receipt
from capledger.terminal.fact_options import backfill_option, evidence_option
from capledger.terminal.session import dry_run_option, opened, prints_result


@click.command("import")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@backfill_option
@dry_run_option
@click.option("--correct", metavar="REASON", help="Make a correction of each row that differs from its fact.")
@evidence_option
@click.option("--type", help="The fact type of rows that name none.")
@click.option("--unit", help="The unit of rows that name none.")
@click.option("--tracked-from", metavar="DATE", help="For new units: their records are complete from then.")
@click.option("--summary/--no-summary", default=True, help="Work out what the import causes.")
@prints_result
def command(files: tuple[str, ...], **options: Any) -> Receipt:
    """Record the facts in files: all of them, or none."""
    return opened().import_files(*files, show_columns=options["dry_run"], **options)
