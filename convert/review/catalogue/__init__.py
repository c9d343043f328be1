"""The index that the app needs beside a ledger, built in the background and kept for next time."""

from .cache import FOLDER_NAME, Catalogue, NotReady, folder_for, release, stamp_of, temporary_for

__all__ = [
    "FOLDER_NAME",
    "Catalogue",
    "NotReady",
    "folder_for",
    "release",
    "stamp_of",
    "temporary_for",
]
