"""Taking decisions from the pages, and telling them what stands."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flask import Blueprint, abort, g, render_template, request

from ...mappings.catalogue import covers, rules
from ...mappings.decisions import CORRECTION, RECORD, Decision
from ...mappings.errors import MarcferryError
from ...mappings.marc21.layout import FILL, show
from ...mappings.rules.typed import candidates_for
from ..settings.decisions import KEY
from ..visible import counted
from . import opened
from .bounds import bounds
from .open_work import still_open
from .saved import State, decision_on, saved, verdict_of, whole_key
from .setup.config_file import has_new_settings
from .shared_file import one_at_a_time
from .ways_out import in_app_terms

blueprint = Blueprint("deciding", __name__, url_prefix="/decisions")
blueprint.add_app_template_global(whole_key)

_RELEASED_KEY = 7  # parts
_STALE = (
    "This was decided in another tab, or in the file, after the page was opened. "
    "It now shows that decision. Decide again to change it."
)


class Step(NamedTuple):
    """What a page asks for: a thing's new state, and the one that the page had seen."""

    key: list[str]
    state: State
    seen: State

    @classmethod
    def of(cls, given: object) -> "Step":
        if not isinstance(given, dict):
            abort(400)
        key = _key(given.get("key"))
        if not _is_rule(key[0]):
            raise MarcferryError(f'"{key[0]}" is not a rule.')
        return cls(key, *(State(*_texts(given.get(name), 2)) for name in ("state", "seen")))

    @property
    def about(self) -> Decision:
        about = decision_on(self.key, State())
        is_addition = about.rule == CORRECTION and not about.before
        text = (self.state.after or self.seen.after).strip()
        return about._replace(after=text) if is_addition else about

    @property
    def decision(self) -> Decision | None:
        try:
            return decision_on(self.key, self.state) if self.state.decision else None
        except MarcferryError as error:
            said = in_app_terms(str(error))
            raise MarcferryError(said[:1].upper() + said[1:]) from None


def _is_rule(name: str) -> bool:
    is_known = any(covers(name, rule) for rule in rules())
    return is_known or name == RECORD or name.startswith("edit.")


@blueprint.app_template_global()
def standing() -> dict[str, Any]:
    """For the bar under every page, which must appear even if the file is in disorder."""
    if "standing" not in g:
        try:
            waiting, file, problem = saved().not_yet_run(), bounds().name(saved().path), ""
        except (MarcferryError, OSError) as error:
            waiting, file, problem = 0, "", in_app_terms(str(error))
        news = [counted(waiting, "decision")] if waiting else []
        news += ["new settings"] if has_new_settings() else []
        words = f"{' and '.join(news)} saved, not yet run" if news else "No new decisions"
        g.standing = {
            "waiting": waiting,
            "file": file,
            "problem": problem,
            "words": problem or words.capitalize(),
            "is_pending": bool(news or problem),
        }
    found: dict[str, Any] = g.standing
    return found


@blueprint.app_template_global()
def decided(key: Sequence[str]) -> dict[str, str]:
    """The decision on a thing, and in `wider` what holds for it that no button shows."""
    nothing = State()._asdict() | {"wider": ""}
    try:
        about = decision_on(key, State())
    except MarcferryError:
        return nothing
    if standing()["problem"]:
        return nothing
    state = saved().state(about)
    if state.decision == "skip":
        words = "Left out. Press again to keep it" if about.rule == RECORD else "Left out"
        return state._asdict() | {"wider": words}
    if state.decision or about.rule in (RECORD, CORRECTION) or not (wider := saved().wider(about)):
        return nothing | state._asdict()
    verdict = show(wider.after) if wider.after else verdict_of(wider, about.rule)
    return nothing | {"wider": f"{verdict} with the rest"}


@blueprint.app_template_global()
def corrections_of(key: Sequence[str]) -> list[Decision]:
    """Those of the record that a key names."""
    cells = dict(zip(KEY, whole_key(key), strict=True))
    own = CORRECTION, True, cells["id"], cells["record"]
    decisions = [] if standing()["problem"] else saved().all()
    return [d for d in decisions if (d.rule, d.accept, d.id, str(d.record or "")) == own]


@blueprint.post("/additions")
def additions() -> dict[str, str]:
    return {"html": render_template("additions.html", own_key=_key(request.get_json()))}


@blueprint.post("/states")
def states() -> dict[str, Any]:
    body = request.get_json()
    if not isinstance(body, list):
        abort(400)
    found = [decided(_key(key)) for key in body]
    return standing() | {"states": found, "open": still_open().needs._asdict()}


@blueprint.post("")
def decide() -> tuple[dict[str, Any], int]:
    """Takes `key`, the new `state`, and the state that the page had `seen`."""
    answer, status = _take([Step.of(request.get_json())])
    return answer | {"state": answer["states"][0]}, status


@blueprint.post("/several")
def decide_several() -> tuple[dict[str, Any], int]:
    """Takes such `changes`, all or none, and the checksum of the page's `inputs`."""
    body = request.get_json()
    if not (isinstance(body, dict) and isinstance(body.get("changes"), list)):
        abort(400)
    if body.get("inputs") != opened.inputs_checksum():
        raise MarcferryError(
            "This run has been made again from other records since the page was opened, so "
            "nothing was saved. Reload the page."
        )
    return _take([*map(Step.of, body["changes"])])


def _take(steps: list[Step]) -> tuple[dict[str, Any], int]:
    with one_at_a_time:
        file = saved()
        now = [file.state(step.about) for step in steps]
        if any(state not in (s.seen, s.state) for s, state in zip(steps, now, strict=True)):
            return {"problem": _STALE, "states": now}, 409
        for step in steps:
            file.decide(step.about, step.decision)
        file.save()
    return {"states": [file.state(step.about) for step in steps]}, 200


@blueprint.get("/codes")
def codes() -> dict[str, str]:
    """The names of the codes that can be typed at a position."""
    position, field, kind = (request.args.get(name, "") for name in ("position", "field", "kind"))
    about = decision_on(("", position, "", "", kind, field), State())
    runs = candidates_for(about.position, about.field, about.kind) if about.position else []
    # An 006 or 007 has a list for each category, and the position alone does not say which.
    elements = [run[0] for run in runs if len(run) == 1]
    found: dict[str, dict[str, None]] = {}
    for element in elements:
        for code, name in element.codes.items():
            name = f"{name} ({element.category})" if element.category else name
            filled = code.ljust(element.width, FILL if code == FILL else " ")
            found.setdefault(show(filled), {})[name] = None
    return {code: "; ".join(names) for code, names in found.items()}


def _key(given: object) -> list[str]:
    is_released = isinstance(given, list) and len(given) == _RELEASED_KEY
    return whole_key(_texts(given, _RELEASED_KEY if is_released else len(KEY)))


def _texts(given: object, count: int) -> list[str]:
    if not (isinstance(given, list) and [*map(type, given)] == [str] * count):
        abort(400)
    return [text.encode(errors="replace").decode() for text in given]
