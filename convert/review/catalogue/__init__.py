"""The index that the app needs beside a ledger, built in the background and kept for next time."""

from .cache import FOLDER_NAME, Catalogue, NotReady, release

__all__ = ["FOLDER_NAME", "Catalogue", "NotReady", "release"]
