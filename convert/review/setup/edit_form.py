"""An [[edit]] as the fields of a form, and back. Text is taken literally unless said otherwise."""

import re
from typing import Any, NamedTuple

from werkzeug.datastructures import MultiDict

from ..mistakes import FieldError

EditValues = dict[str, Any]

VERBS = {
    "move": "Move a field or subfield",
    "copy": "Copy a field or subfield",
    "delete": "Delete a field or subfield",
    "replace": "Replace some text",
    "lookup": "Exchange codes by a look-up table",
    "add": "Add a field",
}
# Each way of matching, with what stands before and after the text in its pattern.
MATCHES = {
    "contains": ("", ""),
    "is": ("^", "$"),
    "starts with": ("^", ""),
    "ends with": ("", "$"),
}
AS_PATTERN = "matches the pattern"
_SPECIAL = re.compile(r"[.^$*+?{}\[\]\\|()]")


class Condition(NamedTuple):
    place: str = ""
    match: str = "contains"
    text: str = ""


def _escaped(text: str) -> str:
    return _SPECIAL.sub(r"\\\g<0>", text)


def _literal(pattern: str) -> str | None:
    """The text that a pattern stands for, if it is no more than that."""
    text = re.sub(r"\\(.)", r"\1", pattern)
    return text if _escaped(text) == pattern else None


def _condition(place: str, pattern: str) -> Condition:
    for match, (start, end) in MATCHES.items():
        text = _literal(pattern.removeprefix(start).removesuffix(end))
        if text is not None and start + _escaped(text) + end == pattern:
            return Condition(place, match, text)
    return Condition(place, AS_PATTERN, pattern)


def form_of(edit: EditValues) -> MultiDict[str, str]:
    verb = next((verb for verb in VERBS if verb in edit), "move")
    form = MultiDict({key: value for key, value in edit.items() if isinstance(value, str)})
    form["verb"], form["subject"] = verb, edit.get(verb, "") if verb != "add" else ""
    text = _literal(form.get("pattern", ""))
    if text is not None and "\\" not in form.get("with", ""):
        form["pattern"] = text
    else:
        form["is_pattern"] = "on"
    where = edit.get("where")
    for place, pattern in where.items() if isinstance(where, dict) else ():
        for name, value in _condition(place, str(pattern))._asdict().items():
            form.add(name, value)
    return form


def conditions_in(form: MultiDict[str, str]) -> list[Condition]:
    rows = zip(*map(form.getlist, Condition._fields), strict=False)
    return [Condition(place.strip(), match, text) for place, match, text in rows if place or text]


def edit_in(form: MultiDict[str, str], name: str) -> EditValues:
    if (verb := form.get("verb", "")) not in VERBS:
        raise FieldError("verb", "Choose what the edit is to do.")
    field = "add" if verb == "add" else "subject"
    if not (subject := form.get(field, "").strip()):
        raise FieldError(field, "Name the field.")
    edit: EditValues = {"name": name, verb: subject}
    if verb in ("move", "copy"):
        # A space at the end of a prefix is meant.
        given = {key: form.get(key, "").strip() for key in ("to", "indicators")}
        given["prefix"] = form.get("prefix", "")
        edit |= {key: value for key, value in given.items() if value}
    elif verb == "replace":
        pattern, new = form.get("pattern", ""), form.get("with", "")
        if not pattern:
            raise FieldError("pattern", "Type the text to find.")
        if "is_pattern" not in form:
            pattern, new = _escaped(pattern), new.replace("\\", "\\\\")
        edit |= {"pattern": pattern, "with": new}
    elif verb == "lookup":
        edit["table"] = form.get("table", "")
    return edit | ({"where": where} if (where := _where(form)) else {})


def _where(form: MultiDict[str, str]) -> dict[str, str]:
    where: dict[str, str] = {}
    for place, match, text in conditions_in(form):
        if not place:
            raise FieldError("where", f'Say where to look for "{text}".')
        if place in where:
            raise FieldError("where", f"{place} can have only one condition.")
        start, end = MATCHES.get(match, ("", ""))
        where[place] = text if match == AS_PATTERN else start + _escaped(text) + end
    return where


def in_words(edit: EditValues) -> str:
    form = form_of(edit)
    subject, to = form["subject"], form.get("to", "")
    words = {
        "move": f"Move {subject} to {to}",
        "copy": f"Copy {subject} to {to}",
        "delete": f"Delete {subject}",
        "replace": f"In {subject}, replace “{form.get('pattern')}” with “{form.get('with')}”",
        "lookup": f"Look {subject} up in {form.get('table')}",
        "add": f"Add {form.get('add')}",
    }[form["verb"]]
    where = " and ".join(f"{place} {match} “{text}”" for place, match, text in conditions_in(form))
    return f"{words}, where {where}" if where else words
