"""What the pages share: their blueprint, and waiting for the index."""

from flask import Blueprint, render_template

from .. import opened
from ..catalogue import NotReady

blueprint = Blueprint("pages", __name__)


def waiting_for(part: str) -> NotReady | None:
    """For a page that has something to show without this part of the index."""
    try:
        opened.catalogue().need(part)
    except NotReady as waiting:
        return waiting
    return None


def refreshing(waiting: NotReady | None, seconds: int = 3) -> dict[str, str]:
    """The header that makes a page ask again. One that is being read should do so seldom."""
    return {"Refresh": str(seconds)} if waiting and not waiting.failure else {}


@blueprint.app_template_filter()
def as_title(heading: str) -> str:
    """Without the non-sort marks, which the headings in a ledger of format 1 still have."""
    return heading.replace("\x98", "").replace("\x9c", "")


def page(template: str, **content: object) -> str:
    facts = opened.facts()
    unwritten = facts["dry_run"] or facts["command"] == "check"
    return render_template(template, facts=facts, unwritten=unwritten, **content)


@blueprint.errorhandler(NotReady)
def _wait(waiting: NotReady) -> tuple[str, dict[str, str]]:
    return page("waiting.html", waiting=waiting), refreshing(waiting)
