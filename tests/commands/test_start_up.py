import subprocess
import sys

from support import book, saved

SCRIPT = """
import sys
from marcferry.convert.config import parse_config
from marcferry.convert.formats.base import Reading
from marcferry.convert.reading import Inputs
[chunk] = Inputs(["in.mrc"], None, Reading(parse_config("", ""))).chunks()
print(*sys.modules)
"""


def test_reading_iso_2709_loads_no_legacy_system():
    saved("in.mrc", book())
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert "marcferry.convert.config" in done.stdout, done.stderr
    assert [name for name in ("mappings.notis", "mappings.cbs.header") if name in done.stdout] == []
