"""The Gemeinsame Normdatei (GND), as the German National Library exports it in MARC 21."""

from .crosswalk import CROSSWALK

__all__ = ["CROSSWALK"]
