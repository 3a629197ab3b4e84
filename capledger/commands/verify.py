"""`capledger verify`."""

from typing import Any

import click

from capledger.results import Result
from capledger.terminal.session import opened, prints_result


@click.command("verify")
@click.option("--checkpoint", metavar="FILE", multiple=True, help="A checkpoint that you hold.")
@click.option("--key", metavar="HEX", help="The public key that must have signed.")
@click.option("--deep", is_flag=True, help="Also replay the rules against the closes and read models.")
@prints_result
def command(checkpoint: tuple[str, ...], key: str | None, deep: bool) -> Result[Any]:
    """Check that no entry was altered, removed, reordered or cut off."""
    return opened().verify(checkpoint=checkpoint, key=key, deep=deep)
