"""Look-up tables, filled in on the page."""

from pathlib import Path
from typing import Any, NamedTuple

from flask import abort, redirect, request, url_for
from werkzeug.wrappers import Response

from ....mappings.copies.copy import CODED_PARTS, PART_TITLES, WORDS
from ....mappings.errors import MarcferryError
from ....mappings.rules.edits.verbs import lookup_key
from ...commands.past.selection import folded
from ...report.groups import ReportedChange
from ...settings.lookup_table import CONTROL_CHARACTER, read_lookup_table
from ..bounds import bounds
from ..shared_file import one_at_a_time
from ..sheet import SUFFIXES
from .base import blueprint, page
from .config_file import config_file, put, value_at
from .lookup_file import fill_in, new_table, sheet_at, values_met

_A_PAGE = 100
_ADDRESS = "/table/<any(edit, copies):owner>/<name>"


class Line(NamedTuple):
    value: str
    records: int  # or copies
    code: str


class LookupTable(NamedTuple):
    """That of an edit, or of a part of the copies."""

    owner: str
    name: str
    subject: str  # a subfield, or the part
    title: str
    path: Path | None  # None until something is filled in

    @property
    def is_workbook(self) -> bool:
        return bool(self.path and self.path.suffix.lower() not in SUFFIXES)

    @property
    def words(self) -> list[str]:
        """All that a value may become, for a part that has no codes of the library's own."""
        return [*WORDS.get(self.name, ())] if self.owner == "copies" else []

    def check(self, code: str) -> None:
        if CONTROL_CHARACTER.search(code):
            raise MarcferryError("A code cannot hold a tab or any other control character.")
        if code and self.words and code.lower() not in self.words:
            raise MarcferryError(f"This must be one of these: {', '.join(self.words)}.")

    def codes(self) -> dict[str, str]:
        """By value, and empty where a row is not filled in."""
        if not self.path:
            return {}
        if self.is_workbook:
            return read_lookup_table(bounds().to_read(self.path))
        found: dict[str, str] = {}
        for cells in sheet_at(self.path).rows().values():
            value = lookup_key(cells["from"])
            found[value] = found.get(value) or cells["to"]
        found.pop("", None)
        return found

    def lines(self) -> list[Line]:
        """The commonest value first."""
        met, codes = values_met(self.subject, f"edit.{self.name}"), self.codes()
        lines = (Line(value, met[value], codes.get(value, "")) for value in met.keys() | codes)
        return sorted(lines, key=lambda line: (-line.records, line.value))

    def file_to_fill(self) -> Path:
        """A CSV file, which is made and named in the configuration if there is none."""
        if self.path and not self.is_workbook:
            return self.path
        config = config_file()
        bounds().to_write(config.path)
        values, file = config.values(), new_table(self.name, self.subject, self.codes())
        if self.owner == "edit":
            next(edit for edit in values["edit"] if edit["name"] == self.name)["table"] = file
        else:
            put(values, f"copies.codes.{self.name}", file)
        config.save(config.text_with(values))
        return config.path.with_name(file)


def table_named(owner: str, name: str) -> LookupTable:
    values, folder = config_file().values(), config_file().path.parent
    if owner == "copies" and name in CODED_PARTS:
        file = value_at(values, f"copies.codes.{name}")
        return LookupTable(
            owner, name, name, PART_TITLES[name].lower(), folder / file if file else None
        )
    edits = {edit["name"]: edit for edit in values.get("edit", ()) if "lookup" in edit}
    if owner != "edit" or name not in edits:
        abort(404, "There is no such look-up table.")
    subject, file = (str(edits[name].get(key)) for key in ("lookup", "table"))
    return LookupTable(owner, name, subject, subject, folder / file)


@blueprint.app_template_global()
def table_of(row: ReportedChange) -> dict[str, str] | None:
    """The address of the table that lacks a row's value."""
    if row.rule != "lookup.missing":
        return None
    if edit := row.element.partition(" in edit.")[2]:
        return {"owner": "edit", "name": edit}
    parts = (part for part in CODED_PARTS if f"table for {part} " in row.reason)
    return next(({"owner": "copies", "name": part} for part in parts), None)


def _left(lines: list[Line]) -> list[Line]:
    """The values of the run that have no code yet."""
    return [line for line in lines if line.records and not line.code]


@blueprint.get(_ADDRESS)
def table(owner: str, name: str) -> str:
    """`q` is part of a value or code, `left` hides what is filled in, and `start` is a value."""
    found = table_named(owner, name)
    lines, wanted = found.lines(), folded(request.args.get("q", "").strip())
    matching = [line for line in lines if wanted in folded(f"{line.value}\n{line.code}")]
    # By value and not by number, so that none is passed over as others are filled in.
    values = [line.value for line in matching]
    start = values.index(given) if (given := request.args.get("start")) in values else 0
    before, rest = matching[:start], matching[start:]
    if "left" in request.args:
        before, rest = _left(before), _left(rest)
    return page(
        "table.html",
        table=found,
        lines=rest[:_A_PAGE],
        earlier=before[-_A_PAGE:][0].value if before else None,
        later=rest[_A_PAGE].value if rest[_A_PAGE:] else None,
        total=len(lines),
        left=len(_left(lines)),
        used=found.words or sorted({line.code for line in lines if line.code})[:500],
    )


@blueprint.post(_ADDRESS)
def save_code(owner: str, name: str) -> tuple[dict[str, Any], int]:
    """Takes a `value`, its new `code`, and the code that the page had `seen`."""
    body = request.get_json()
    given = [body.get(key) for key in ("value", "code", "seen")] if isinstance(body, dict) else []
    if [*map(type, given)] != [str] * 3:
        abort(400)
    value, code, seen = (str(text).encode(errors="replace").decode().strip() for text in given)
    if not (value := lookup_key(value)):
        abort(400)
    with one_at_a_time:
        found = table_named(owner, name)
        found.check(code)
        if (now := found.codes().get(value, "")) not in (seen, code):
            problem = (
                f"This was changed elsewhere after the page was opened, to {now or 'nothing'}. "
                "Press Enter to replace that."
            )
            return {"problem": problem, "code": now}, 409
        fill_in(found.file_to_fill(), {value: code})
        return {"code": code, "left": len(_left(table_named(owner, name).lines()))}, 200


@blueprint.post(f"{_ADDRESS}/rest")
def fill_the_rest(owner: str, name: str) -> Response:
    """Every value that has no code gets `code`, or with `keep` stays as it is."""
    code = "" if "keep" in request.form else request.form.get("code", "").strip()
    if not (code or "keep" in request.form):
        raise MarcferryError("Type the code that the other values are to become.")
    with one_at_a_time:
        found = table_named(owner, name)
        codes = {line.value: code or line.value for line in _left(found.lines())}
        for each in set(codes.values()):
            found.check(each)
        fill_in(found.file_to_fill(), codes)
    return redirect(url_for(".table", owner=owner, name=name, saved=""), 303)
