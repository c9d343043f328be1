"""The pages on which a run's settings are changed: the library's, its copies, codes and edits."""

from . import copies, edits, library, tables
from .base import blueprint

__all__ = ["blueprint", "copies", "edits", "library", "tables"]
