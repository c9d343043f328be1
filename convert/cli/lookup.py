import click

from . import options
from .terminal import guarded, say


@click.command()
@click.argument("subfield")
@click.option("--ledger", required=True, metavar="DIR", help="The report folder of a run.")
@options.output
@guarded
def lookup(subfield: str, output: str, ledger: str) -> bool:
    """Write the codes in use as a CSV table to fill in.

    SUBFIELD is a part of the copies (library, location, type, status, loan, hidden, scheme), or a
    subfield such as '852$b'. Once its column "to" is filled in, the table serves [copies.codes] or
    a lookup edit in --config. An existing file is never replaced.
    """
    from ..commands.lookup import write_lookup
    from ..visible import counted

    count = write_lookup(subfield, output, ledger=ledger)
    say(f"{counted(count, 'value')} written to {options.place_of(output)}.")
    return False
