"""The [target] table of a configuration."""

from ...mappings.site import Site
from .table import Table


def with_target(site: Site, top: Table) -> Site:
    return site
