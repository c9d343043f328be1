import subprocess
import sys

from support import book, saved

SCRIPT = """
import sys
from marcferry.convert.settings.config import parse_config
from marcferry.convert.formats.base import Reading
from marcferry.convert.pipeline.chunks import Inputs
[chunk] = Inputs(["in.mrc"], None, Reading(parse_config("", ""))).chunks()
print(*sys.modules)
"""


def test_reading_iso_2709_loads_of_the_legacy_systems_only_the_pica_syntax():
    saved("in.mrc", book())
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert "marcferry.convert.settings.config" in done.stdout, done.stderr
    loaded = {name for name in done.stdout.split() if "mappings.notis" in name or ".pica" in name}
    assert loaded == {"marcferry.mappings.pica", "marcferry.mappings.pica.record"}  # to tell it by
