"""How often each derivation was right on records whose cataloguers had coded the position."""

from ...tables import table


def of(rule: str) -> tuple[int, int] | None:
    """How many were right, of how many tried; None if no record could test the rule."""
    entry = table("rules/derive/calibration").get(rule)
    return (entry["right"], entry["tried"]) if entry else None
