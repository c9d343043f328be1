from typing import Any

import click

from . import options
from .terminal import guarded, say


@click.command()
@click.option("--ledger", required=True, metavar="DIR", help="The report folder of a run.")
@options.output
@click.option("--rule", metavar="RULE", help="A rule, or a group such as country.")
@click.option("--status", metavar="STATUS", help="applied, proposed, declined, finding or seen.")
@click.option("--kind", metavar="KIND", help="books, maps and so on, or bibliographic.")
@click.option("--field", metavar="TAG", help="LDR or a tag, with X for any digit.")
@click.option("--position", metavar="POSITION", help="As the report shows it: 06, 15-17.")
@click.option(
    "--value", metavar="TEXT", help="Before or after: a whole code, or part of a field's text."
)
@click.option("--ids", is_flag=True, help="Save ids, one to a line, as a .txt output does.")
@click.option("--force", is_flag=True, help="Replace the output if it exists.")
@guarded
def extract(ledger: str, output: str, **given: Any) -> bool:
    """Save some of a run's records, or their ids.

    A record is saved, as the run left it, if one of its changes or findings matches every filter.
    The output's extension chooses the MARC 21 format.
    """
    from ..commands.extract import extract_records

    count = extract_records(ledger, output, **given)
    say(f"{count:,} record{'s' * (count != 1)} saved in {options.place_of(output)}")
    return False
