"""What programs can rely on, as one fact a line. Run as a script, it prints them.

`released.txt` is what it printed for the releases so far; a release adds its new lines there.
"""

import csv
import dataclasses
import inspect
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

import click
import openpyxl
from click.testing import CliRunner

from marcferry import convert, mappings
from marcferry.convert.cli.group import marcferry as command_line
from marcferry.mappings.catalogue import rules

STORED = Path(__file__).with_name("stored") / "1"


def arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    for at, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {at}"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}: {place} {parameter.name}{default}"
    needed = [p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    yield f"{name}: needs {', '.join(needed)}"


def members(name, kind):
    is_dataclass = dataclasses.is_dataclass(kind)
    fields = [f.name for f in dataclasses.fields(kind)] if is_dataclass else []
    fields = fields or getattr(kind, "_fields", ())
    yield from (f"{name}: field {at} {field}" for at, field in enumerate(fields))
    if issubclass(kind, tuple):  # a program may unpack it
        yield f"{name}: has {len(fields)} fields"
    yield from (f"{name}: is a {base.__name__}" for base in kind.__mro__[1:-1])
    inherited = {*fields, *dir(tuple), *dir(Exception)}
    yield from (f"{name}: has {m}" for m in dir(kind) if m[0] != "_" and m not in inherited)


def library():
    for package in (convert, mappings):
        for name in package.__all__:
            value = getattr(package, name)
            yield f"{package.__name__}: {name}"
            yield from (members if inspect.isclass(value) else arguments)(name, value)


def commands():
    context = click.Context(command_line)
    for name in command_line.list_commands(context):
        for parameter in command_line.get_command(context, name).params:
            if isinstance(parameter, click.Option):
                takes = "" if parameter.is_flag else " VALUE"
                for flag in (*parameter.opts, *parameter.secondary_opts):
                    yield f"marcferry {name} {flag}{takes}"
                for choice in getattr(parameter.type, "choices", ()):
                    yield f"marcferry {name} {parameter.opts[0]} {choice}"


def columns(name, names):
    return (f"{name}: column {at} {column}" for at, column in enumerate(names))


def report_files():
    with tempfile.TemporaryDirectory() as folder:
        before, output = STORED / "before.mrk", Path(folder, "out.mrk")
        report = convert.convert_file(before, output).report
        yield from columns("read_ledger", convert.read_ledger(report).columns)
        yield from columns("summary.json", json.loads((report / "summary.json").read_bytes()))
        for path in sorted(report.iterdir()):
            yield f"report: {path.name}"
            if path.suffix == ".csv":
                header = next(csv.reader(path.read_text("utf-8-sig").splitlines()))
                yield from columns(path.name, header)
        with closing(sqlite3.connect(report / "ledger.sqlite")) as ledger:
            view = ledger.execute("SELECT * FROM changes").description
            yield from columns("ledger", [column[0] for column in view])
        for sheet in openpyxl.load_workbook(report / "review.xlsx"):
            yield from columns(f"sheet {sheet.title}", [cell.value for cell in sheet[1]])
        arguments = ["diff", str(before), str(output), "--format", "csv"]
        table = CliRunner().invoke(command_line, arguments).stdout.lstrip("\ufeff")
        yield from columns("diff", next(csv.reader(table.splitlines())))


def facts():
    return [*library(), *commands(), *report_files(), *(f"rule {name}" for name in rules())]


if __name__ == "__main__":
    print(*facts(), sep="\n")
