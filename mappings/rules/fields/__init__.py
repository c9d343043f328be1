"""The structure and validity of variable fields."""

from ...site import Site
from ..check import Check


def checks(site: Site) -> list[Check]:
    return []
