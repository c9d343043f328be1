"""Taking decisions from the pages, and telling them what stands."""

import threading
from collections.abc import Sequence
from typing import Any

from flask import Blueprint, abort, g, request

from ...mappings.catalogue import covers, rules
from ...mappings.errors import MarcferryError
from ...mappings.marc21.layout import FILL, show
from ...mappings.rules.typed import runs_for
from . import opened
from .bounds import bounds
from .recipe import Recipe
from .saved import KEY, Saved, State, decision_on

blueprint = Blueprint("deciding", __name__, url_prefix="/decisions")

one_at_a_time = threading.Lock()  # from reading the file to saving it


def saved() -> Saved:
    if not opened.report_folder():
        raise MarcferryError("No run is open.")
    if "saved" not in g:
        ledger = opened.ledger()
        g.saved = Saved(Recipe.of(ledger, bounds().root), bounds(), ledger.decisions())
    found: Saved = g.saved
    return found


@blueprint.app_template_global()
def standing() -> dict[str, Any]:
    """For the bar under every page, which must appear even if the file is in disorder."""
    if "standing" not in g:
        try:
            file = bounds().name(saved().path)
            g.standing = {"waiting": saved().not_yet_run(), "file": file, "problem": ""}
        except (MarcferryError, OSError) as error:
            g.standing = {"waiting": 0, "file": "", "problem": str(error)}
    found: dict[str, Any] = g.standing
    return found


@blueprint.app_template_global()
def decided(key: Sequence[str]) -> dict[str, str]:
    """The decision on a thing, and in `wider` what holds for it if it has none."""
    nothing = State()._asdict() | {"wider": ""}
    try:
        about = decision_on(key, State())
    except MarcferryError:
        return nothing
    if standing()["problem"]:
        return nothing
    if (state := saved().state(about)).decision or not (wider := saved().wider(about)):
        return nothing | state._asdict()
    verdict = show(wider.after) if wider.after else "Accepted" if wider.accept else "Declined"
    return nothing | {"wider": f"{verdict} with the rest"}


@blueprint.post("/states")
def states() -> dict[str, Any]:
    body = request.get_json()
    if not isinstance(body, list):
        abort(400)
    return standing() | {"states": [decided(_texts(key, len(KEY))) for key in body]}


@blueprint.post("")
def decide() -> tuple[dict[str, Any], int]:
    """Takes `key`, the new `state`, and the state that the page had `seen`."""
    body = request.get_json()
    if not isinstance(body, dict):
        abort(400)
    key = _texts(body.get("key"), len(KEY))
    state, seen = (State(*_texts(body.get(name), 2)) for name in ("state", "seen"))
    if not key[0].startswith("edit.") and not any(covers(key[0], rule) for rule in rules()):
        raise MarcferryError(f'"{key[0]}" is not a rule.')
    with one_at_a_time:
        about = decision_on(key, State())
        if (now := saved().state(about)) != seen:
            problem = (
                "This was decided in another tab, or in the file, after the page was opened. "
                "It now shows that decision. Decide again to change it."
            )
            return {"problem": problem, "state": now}, 409
        saved().decide(key, state)
    return {"state": saved().state(about)}, 200


@blueprint.get("/codes")
def codes() -> dict[str, str]:
    """The names of the codes that can be typed at a position."""
    position, field, kind = (request.args.get(name, "") for name in ("position", "field", "kind"))
    about = decision_on(("", position, "", "", kind, field, ""), State())
    runs = runs_for(about.position, about.field, about.kind) if about.position else []
    # An 006 or 007 has a list for each category, and the position alone does not say which.
    elements = [run[0] for run in runs if len(run) == 1]
    found: dict[str, dict[str, None]] = {}
    for element in elements:
        for code, name in element.codes.items():
            name = f"{name} ({element.category})" if element.category else name
            filled = code.ljust(element.width, FILL if code == FILL else " ")
            found.setdefault(show(filled), {})[name] = None
    return {code: "; ".join(names) for code, names in found.items()}


def _texts(given: object, count: int) -> list[str]:
    if not (isinstance(given, list) and [*map(type, given)] == [str] * count):
        abort(400)
    return [text.encode(errors="replace").decode() for text in given]
