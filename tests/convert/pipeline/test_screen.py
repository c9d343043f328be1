"""A screened run is equal to an unscreened one, in its output and in all that it accounts for."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcferry.convert.formats import format_named
from marcferry.convert.pipeline.chunks import Inputs
from marcferry.convert.pipeline.copies import routes
from marcferry.convert.pipeline.engine import Engine
from marcferry.convert.pipeline.routes import Settings, checking, converting
from marcferry.convert.settings.config import parse_config
from marcferry.mappings.decisions import Decision

from support import (
    AUTHORITY,
    AUTHORITY_008,
    BOOK,
    BOOK_008,
    CORPUS,
    HOLDINGS,
    HOLDINGS_008,
    book,
    iso,
    needs_shared,
    put,
    saved,
)

SOUND = [
    book("b1", "041 0#$aeng", "245 00$aCafé.", "300 ##$a9 p. :$bill.", "949 ##$lattic"),
    book("b2", "007 ta", "245 00$aTides.", "440 #0$aSeries", text_008=put(BOOK_008, 39, "#")),
    book("b3", "040 ##$aZZU", "245 00$aCaf\xe2e.", leader=put(BOOK, 13, "#"), encoding="latin-1"),
    book("b5", "245 00$aTides #x0041;", leader=put(BOOK, 13, "#")),
    iso(AUTHORITY, "001 a1", f"008 {AUTHORITY_008}", "100 1#$aTidewell, Jon"),
    iso(HOLDINGS, "001 h1", "004 b1", f"008 {HOLDINGS_008}", "852 0#$bmain$p31"),
    book("b6", "245 00$aTides.", "999 ##$aVK600$wLC$i41$lSTACKS$mMAIN$tBOOK"),
    book("b6", "245 00$aTides."),
    book("b4", "006 m#####o##d########", "044 ##$anyu", "245 00$aTides."),
]
ACCEPT_ALL = Decision("", "", "", "", True, "row 2")
OPTIONS = [
    {},
    {"route": checking},
    {"to_encoding": "utf-8"},
    {"to_encoding": "marc-8"},
    {"target": "pica"},
    {"decisions": (ACCEPT_ALL,)},
    {"decisions": (ACCEPT_ALL._replace(id="b1"), ACCEPT_ALL._replace(kind="authority"))},
    {"config": "skip_deleted = true\nderive = true\ntarget.system = 'evergreen'"},
    {"config": "target.system = 'koha'"},
    {"config": "edit = [{ name = 'attic', move = '9XX', to = '500' }]"},
    {"config": "edit = [{ name = 'note', add = '500 ##$aMoved.' }]"},
]


@pytest.fixture(autouse=True, scope="module")
def few_records_looked_at():
    """Or a short file would never reach the screen while copies move."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(routes, "LOOKED_AT", 1)
        yield


def accounts(path, screened, config="", route=converting, **options):
    separator = format_named(options.get("target", "marc")).separator
    site = parse_config(config, "site.toml")
    settings = Settings(site, route=route, separator=separator, screened=screened, **options)
    engine, found = Engine(settings), []
    for chunk in Inputs([path], "marc", settings.reading).chunks():
        batch = engine.run(chunk, hold_ends=False)
        quiet = sorted(zip(*[iter(batch.quiet_records)] * 4, strict=True))
        rows = (quiet, batch.records, batch.steps, list(batch.edits), batch.keys, batch.rejections)
        rows += (batch.copies, batch.merged, batch.copy_tally.forms)
        counts = (batch.written, batch.changed, batch.deleted, batch.output_records)
        totals = (+batch.tally.counts, batch.tally.witnesses, batch.encodings, sorted(batch.kinds))
        found.append((batch.output, rows, counts, totals, batch.inventory))
    return found


DAMAGE = st.tuples(
    st.sampled_from(SOUND),
    st.integers(0, 180),
    st.sampled_from([bytes([byte]) for byte in b"\x1b\x1e\x1f\xc3\xe2 #&-0129?|Aacdhz"]),
)


@given(st.lists(DAMAGE, min_size=4, max_size=16), st.sampled_from(OPTIONS))
def test_with_any_byte_changed(damages, options):
    damaged = (raw[: at % len(raw)] + byte + raw[at % len(raw) + 1 :] for raw, at, byte in damages)
    path = saved("in.mrc", b"".join([*SOUND, *damaged, *SOUND]))
    assert accounts(path, True, **options) == accounts(path, False, **options)


def test_sound_records_are_passed_over():
    path = saved("in.mrc", b"".join(SOUND))
    settings = Settings(parse_config("rules.derive = false", ""))
    [chunk] = Inputs([path], None, settings.reading).chunks()
    sifted = converting(settings, format_named("marc")).screen.sift(chunk)
    assert (sifted.unread + sifted.readable, 2 in sifted.passed, 1 in sifted.suspects) == (
        [],
        True,
        True,
    )


@needs_shared
@pytest.mark.parametrize("name", ["Evergreen/jazz_1k.mrc", "solrmarc/specTestRecs.mrc"])
def test_on_real_records(name):
    assert accounts(CORPUS / "marc" / name, True) == accounts(CORPUS / "marc" / name, False)
