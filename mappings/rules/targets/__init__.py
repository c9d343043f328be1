"""What each target system refuses, loses or needs."""

from ...site import Site
from ..check import Check


def checks(site: Site) -> list[Check]:
    return []
