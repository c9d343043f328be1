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


def test_reading_iso_2709_loads_of_the_legacy_systems_only_the_pica_syntax():
    saved("in.mrc", book())
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert "marcferry.convert.config" in done.stdout, done.stderr
    loaded = {name for name in done.stdout.split() if "mappings.notis" in name or ".cbs" in name}
    assert loaded == {"marcferry.mappings.cbs", "marcferry.mappings.cbs.pica"}  # to tell it by
