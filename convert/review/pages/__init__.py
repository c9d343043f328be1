"""The pages that show a run."""

from . import decisions, lists, record, summaries
from .base import blueprint

__all__ = ["blueprint", "decisions", "lists", "record", "summaries"]
