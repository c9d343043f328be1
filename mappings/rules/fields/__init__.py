"""The structure and validity of variable fields."""

from ...site import Site
from ..check import Check
from . import content, links, nonfiling, presence, structure, values


def checks(site: Site) -> list[Check]:
    # A field is mended before it is judged, and one that was removed as empty is then missed.
    return [
        *structure.checks(site),
        *presence.checks(site),
        content.check(site),
        links.CHECK,
        nonfiling.CHECK,
        *values.CHECKS,
    ]
