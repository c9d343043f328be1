"""The commands. Each imports its work only when it runs, so that --help is quick."""

import click

from ..version import VERSION
from . import check, convert, diff, explain, extract, lookup, revert, review, roundtrip


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, message="%(prog)s %(version)s")
def marcferry() -> None:
    """Carry NOTIS and PICA+ records (CBS, the GND, K10plus) to MARC 21 and back, and clean old
    MARC, with every change accounted for.

    Start with review, in the browser, or with convert. COMMAND --help explains each.

    Exit status: 0 done; 1 done, but something needs a look; 2 could not run.
    """


marcferry.add_command(convert.convert)
marcferry.add_command(check.check)
marcferry.add_command(review.review)
marcferry.add_command(diff.diff)
marcferry.add_command(roundtrip.roundtrip)
marcferry.add_command(revert.revert)
marcferry.add_command(explain.explain)
marcferry.add_command(extract.extract)
marcferry.add_command(lookup.lookup)
