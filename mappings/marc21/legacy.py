"""Older ways of coding a position, which both the mappings and the rules meet."""

from .layout import BLANK, FILL, Element

_MODIFIED_BY_PRIORITY = "dorsx"


def leading_modification(codes: str) -> str | None:
    """The one code that 008/38 takes when several apply; None if these are not such codes."""
    if not set(codes) <= set(_MODIFIED_BY_PRIORITY):
        return None
    return min(codes, key=_MODIFIED_BY_PRIORITY.index, default=None)


def without_question_marks(element: Element, value: str) -> tuple[str, str]:
    """The rule that deals with NOTIS's fill character in a value, and its result."""
    if element.tag == "LDR":
        has_unknown = element.unstated in ("u", "o")
        return "fill.leader", element.unstated if has_unknown and value in ("?", FILL) else value
    if "?" in value and not value.strip("? |"):
        return "fill.question-mark", FILL * element.width
    if "?" in value and element.type == "year":
        return "fill.partial-year", value.rstrip(BLANK).ljust(4, "u").replace("?", "u")
    return "fill.question-mark", value.replace("?", FILL)
