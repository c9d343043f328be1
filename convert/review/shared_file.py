"""A small text file that people and the app both edit."""

import os
import shutil
import threading
from contextlib import suppress
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..pipeline.destination import partial_beside, writing
from ..settings.config import read_config

one_at_a_time = threading.Lock()  # from reading such a file to saving it


class SharedFile:
    """One that is not there yet is empty."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.as_read = self._bytes()
        self.text = read_config(path).removeprefix("\ufeff") if self.as_read else ""

    def _bytes(self) -> bytes:
        return self.path.read_bytes() if self.path.exists() else b""

    def save(self, data: bytes) -> None:
        """Whole or not at all, on the disk before this returns, and not over another's change."""
        partial = partial_beside(self.path)
        with writing(self.path):
            try:
                with partial.open("xb") as file:
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                if self._bytes() != self.as_read:
                    raise MarcferryError(f"{self.path} was being edited just now. Try again.")
                if self.path.exists():
                    shutil.copymode(self.path, partial)
                partial.replace(self.path)
            finally:
                partial.unlink(missing_ok=True)
        self.as_read = data
        with suppress(OSError):  # Windows cannot open a folder, and has no need to
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
