"""Arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

from ..formats import NAMES, WRITABLE

Inputs = Annotated[
    list[str],
    Argument(metavar="INPUT...", help="Files in any format, gzipped or not; - is standard input."),
]
Input = Annotated[str, Argument(metavar="INPUT", help="A file in any format; - is standard input.")]
Output = Annotated[
    str, Option("--output", "-o", metavar="FILE", help="Where to write; - is standard output.")
]
From = Annotated[
    str | None,
    Option(
        "--from",
        metavar="FORMAT",
        help=f"The input's format, if it is not to be told from the content: {', '.join(NAMES)}.",
    ),
]
To = Annotated[
    str | None,
    Option(
        "--to",
        metavar="FORMAT",
        help="The output's format, if it is not to be told from the extension: "
        f"{', '.join(WRITABLE)}.",
    ),
]
Encoding = Annotated[
    str | None,
    Option(
        "--encoding",
        metavar="NAME",
        help="The input's encoding, if it cannot be told: cp1251, cp037, marc-8, ...",
    ),
]
Decisions = Annotated[
    str | None,
    Option(
        "--decisions",
        metavar="FILE",
        help="Decisions saved from report.html, or a filled-in review.xlsx.",
    ),
]
Config = Annotated[
    str | None, Option("--config", metavar="FILE", help="The site's settings, in TOML.")
]
Report = Annotated[
    str | None,
    Option("--report", metavar="DIR", help="The folder for the report. Default: OUTPUT.report."),
]
Jobs = Annotated[
    int | None,
    Option(
        "--jobs", "-j", metavar="N", min=1, help="Worker processes. Default: the cores available."
    ),
]
Force = Annotated[bool, Option("--force", help="Replace an earlier output and its report.")]
FullWorkbook = Annotated[
    bool,
    Option("--full-workbook", help="List every change in review.xlsx, however long that takes."),
]
