"""The pages that show a run."""

from . import lists, record, summaries
from .base import blueprint

__all__ = ["blueprint", "lists", "record", "summaries"]
