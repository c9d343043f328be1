"""The library's own edits: their list, and the form with its preview."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from flask import abort, redirect, render_template, request, url_for
from werkzeug.datastructures import MultiDict
from werkzeug.wrappers import Response

from ....mappings.errors import MarcferryError
from ....mappings.rules.edits.edit import Edit
from ...settings.edits import edits_in
from ...settings.table import Table
from ..bounds import bounds
from ..catalogue import NotReady
from ..mistakes import WHOLE_FORM, FieldError, mistakes_of
from ..shared_file import one_at_a_time
from . import edit_form
from .base import blueprint, page, saved_and_back
from .config_file import config_file, put
from .edit_form import EditValues
from .fields import placed
from .lookup_file import new_table
from .trial import try_out

_FIELDS = ("name", "add", "to", "indicators", "prefix", "pattern", "with", "table", "where")


def _edits() -> list[EditValues]:
    return list(config_file().values().get("edit", []))


def _place_of(name: str, edits: list[EditValues]) -> int | None:
    return next((at for at, edit in enumerate(edits) if edit["name"] == name), None)


def _save(edits: list[EditValues]) -> None:
    put(values := config_file().values(), "edit", edits or None)
    config_file().save(config_file().text_with(values))


@blueprint.get("/edits")
def edits() -> str:
    return page("edits.html", edits=_edits(), in_words=edit_form.in_words)


@blueprint.post("/edits")
def rearrange() -> Response:
    """`earlier` or `remove` names an edit. `seen` is that edit as the page had it."""
    name = request.form.get("earlier") or request.form.get("remove", "")
    with one_at_a_time:
        found = _edits()
        at = _place_of(name, found)
        if at is None or found[at] != request.form.get("seen", type=json.loads):
            raise MarcferryError("That edit was changed elsewhere after the page was opened.")
        edit = found.pop(at)
        if "earlier" in request.form:
            found.insert(max(at - 1, 0), edit)
        _save(found)
    return saved_and_back(".edits")


def _form(form: MultiDict[str, str], seen: EditValues | None, mistakes: dict[str, str]) -> str:
    return page(
        "edit.html",
        mistakes,
        form=form,
        seen=seen,
        conditions=[*edit_form.conditions_in(form), edit_form.Condition()],
        verbs=edit_form.VERBS,
        matches=[*edit_form.MATCHES, edit_form.AS_PATTERN],
        tables=config_file().choices(bounds().files(".csv", ".xlsx")),
    )


@blueprint.get("/edit")
def edit() -> str:
    """The one that is named, or a new one."""
    if not (name := request.args.get("name")):
        return _form(edit_form.form_of(request.args.to_dict()), None, {})
    if (at := _place_of(name, found := _edits())) is None:
        abort(404, "There is no such edit any more.")
    return _form(edit_form.form_of(found[at]), found[at], {})


def _seen() -> EditValues | None:
    """The edit that is being changed, as it was when its form was opened."""
    seen = request.form.get("seen", type=json.loads)
    return seen if isinstance(seen, dict) and isinstance(seen.get("name"), str) else None


def _name(edits: list[EditValues]) -> str:
    """An edit keeps its name, since decisions know it by that."""
    if seen := _seen():
        return str(seen["name"])
    taken = {edit["name"] for edit in edits}
    if typed := request.form.get("name", "").strip():
        if (name := "-".join(typed.lower().split())) in taken:
            raise FieldError("name", "Another edit has this name.")
        return name
    verb = request.form.get("verb", "")
    subject = request.form.get("add", "")[:3] if verb == "add" else request.form.get("subject", "")
    name = "-".join([verb, re.sub("[^a-z0-9]", "", subject.lower())])
    names = (f"{name}-{number}" if number > 1 else name for number in count(1))
    return next(name for name in names if name not in taken)


@contextmanager
def _table_for(edit: EditValues) -> Iterator[EditValues]:
    """A look-up whose table has yet to be made is tried with an empty one."""
    if edit.get("table") != "":
        yield edit
        return
    with TemporaryDirectory(prefix="marcferry-") as folder:
        (empty := Path(folder, "empty.csv")).write_text("from,to\n", encoding="utf-8")
        yield edit | {"table": str(empty)}


def _checked(edits: list[EditValues]) -> tuple[Edit, ...]:
    """The last is the one in the form, at whose fields a mistake is shown."""
    folder, last = config_file().path.parent, edits[-1]
    try:
        for edit in edits:
            if table := edit.get("table"):
                bounds().to_read(folder / str(table))
        with _table_for(last) as stand_in:
            return edits_in(Table({"edit": [*edits[:-1], stand_in]}, "", None), folder)
    except MarcferryError as error:
        prefixes = f'edit "{last["name"]}": ', f"edit[{len(edits)}]."
        said = str(error).removeprefix(prefixes[0]).removeprefix(prefixes[1])
        mistake = placed(MarcferryError(said), [*_FIELDS, *edit_form.VERBS])
        if mistake.field not in (*_FIELDS, WHOLE_FORM):  # the verb's key holds its subject
            mistake.field = "subject"
        raise mistake from None


def _as_typed(edits: list[EditValues]) -> tuple[int, EditValues]:
    """The edit in the form, and where it stands among the others."""
    edit = edit_form.edit_in(request.form, _name(edits))
    at = _place_of(edit["name"], edits)
    return len(edits) if at is None else at, edit


@blueprint.post("/edit")
def save_edit() -> Response | tuple[str, int]:
    seen = _seen()
    with one_at_a_time:
        try:
            at, edit = _as_typed(found := _edits())
            now = found[at] if at < len(found) else None
            if now != seen:
                seen, became = now, f"“{edit_form.in_words(now)}”" if now else "nothing"
                raise MarcferryError(
                    f"This edit was changed elsewhere after the page was opened, to {became}. "
                    "Save again to replace that."
                )
            _checked([*found[:at], edit])
            needs_table = edit.get("table") == ""
            if needs_table:
                edit["table"] = new_table(edit["name"], edit["lookup"])
            found[at : at + 1] = [edit]
            _save(found)
        except (MarcferryError, OSError) as error:
            return _form(request.form, seen, mistakes_of(error)), 400
    if needs_table:
        return redirect(url_for(".table", owner="edit", name=edit["name"]), 303)
    return saved_and_back(".edits")


@blueprint.post("/edit/preview")
def preview_edit() -> dict[str, Any]:
    """Tries the edit on the records from `start`, for a moment. The page asks on from `next`."""
    if not (request.form.get("subject") or request.form.get("add")):
        return {"problem": "Once you name a field, this shows what the edit would do."}
    try:
        at, edit = _as_typed(found := _edits())
        trial = try_out(_checked([*found[:at], edit]), request.args.get("start", 1, int))
    except NotReady:
        return {"problem": "The records are still being indexed. The preview comes after that."}
    except (MarcferryError, OSError) as error:
        [(field, problem)] = mistakes_of(error).items()
        return {"field": field, "problem": problem}
    examples = [render_template("trial.html", example=each) for each in trial.examples]
    return trial._asdict() | {"examples": examples}
