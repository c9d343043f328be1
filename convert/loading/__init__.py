"""The load folder: all that the person who loads an output into its target system needs."""

from .folder import LoadFolder

__all__ = ["LoadFolder"]
