from typing import Any

import click

from . import options
from .terminal import guarded, say, standard_output, wants_colour


@click.command()
@click.argument("input")
@click.option(
    "--via", type=click.Choice(["pica", "notis"]), required=True, help="The system to go through."
)
@options.from_format
@options.encoding
@options.decisions
@options.profile
@options.config
@click.option("--report", metavar="DIR", help="Keep the report of the export in this folder.")
@options.jobs
@guarded
def roundtrip(input: str, **given: Any) -> bool:
    """Export records, read them back, and compare.

    Exits with 1 if a difference is unexplained or a record was rejected.
    """
    from ..commands.diff import findings_of
    from ..commands.roundtrip import roundtrip_file
    from ..report.differences import write_records

    with roundtrip_file(input, **given) as result:
        for warning in result.warnings:
            say(f"Warning: {warning}")
        lines = [
            f"{result.identical:>9,}  identical",
            f"{result.explained:>9,}  differ as the ledger explains",
            *(f"{records:>16,}  {rule}" for rule, records in result.by_rule.items()),
            f"{result.unexplained:>9,}  differ unexplained",
        ]
        for count, outcome in ((result.rejected, "rejected"), (result.skipped, "skipped")):
            if count:
                lines.append(f"{count:>9,}  {outcome}; --report keeps the causes")
        print(*lines, sep="\n", file=standard_output())
        write_records(findings_of(result), standard_output(), colour=wants_colour(), brief=True)
        return result.unexplained + result.rejected > 0
