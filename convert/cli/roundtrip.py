from enum import StrEnum
from typing import Annotated

from typer import Option

from . import options as o
from .terminal import say, standard_output, wants_colour


class Via(StrEnum):
    PICA = "pica"
    NOTIS = "notis"


def roundtrip(
    input: o.Input,
    via: Annotated[Via, Option(help="The system to go through.")],
    from_format: o.From = None,
    encoding: o.Encoding = None,
    decisions: o.Decisions = None,
    config: o.Config = None,
    report: Annotated[
        str | None, Option(metavar="DIR", help="Keep the report of the export in this folder.")
    ] = None,
    jobs: o.Jobs = None,
) -> bool:
    """Export records, read them back, and compare.

    Exits with 1 if a difference is unexplained or a record was rejected.
    """
    from ..diff.output import write_text
    from ..parallel import available_cores
    from ..roundtrip import roundtrip_file

    with roundtrip_file(
        input,
        via=via.value,
        from_format=from_format,
        encoding=encoding,
        decisions=decisions,
        config=config,
        report=report,
        jobs=jobs or available_cores(),
    ) as result:
        for warning in result.warnings:
            say(f"Warning: {warning}")
        out = standard_output()
        print(f"{result.identical:>9,}  identical", file=out)
        print(f"{result.explained:>9,}  differ as the ledger explains", file=out)
        for rule, records in result.by_rule.items():
            print(f"{records:>16,}  {rule}", file=out)
        print(f"{result.unexplained:>9,}  differ unexplained", file=out)
        for count, outcome in ((result.rejected, "rejected"), (result.skipped, "skipped")):
            if count:
                print(
                    f"{count:>9,}  {outcome} (the report gives the causes: see --report)", file=out
                )
        write_text(result, out, colour=wants_colour(), only_unexplained=True)
        return result.unexplained + result.rejected > 0
