from hypothesis import given
from hypothesis import strategies as st

from marcferry.convert.diff.audit.record import Audited
from marcferry.convert.diff.view import Lens
from marcferry.convert.formats.base import Reading
from marcferry.convert.formats.marc.iso2709 import MARC
from marcferry.convert.formats.notis.screens import NOTIS
from marcferry.convert.pipeline.chunks import Chunk, Parser
from marcferry.mappings import pica_from_008, pica_to_008
from marcferry.mappings.changes import Journal
from marcferry.mappings.decisions import Decision, Decisions
from marcferry.mappings.marc21.layout import layout_008
from marcferry.mappings.marc21.playing import play
from marcferry.mappings.site import DEFAULT_SITE

from published import NOTIS_AUTHORITY, NOTIS_HOLDINGS, NOTIS_MAPS
from strategies import dates, fixed_field, messy_records, valid_records, valid_value
from support import records_in, through

READING = Reading(DEFAULT_SITE)
ACCEPT_ALL = (Decision("", "", "", "", True, ""),)
decisions = st.sampled_from([(), ACCEPT_ALL, (Decision("", "", "", "", False, ""),)])


def read(data, form="marc"):
    [entry] = Parser(Chunk("", form, 1, []), READING, Decisions()).entries(data)
    if entry.seal:
        entry.seal()
    return entry.record


@given(fixed_field(layout_008("authority").elements, valid_value))
def test_any_valid_authority_008_survives_014a(text):
    lines, changes = pica_from_008(text, "authority")
    assert (pica_to_008(lines, "authority").value, changes) == (text, [])


def labels(table, **more):
    values = {label: st.sampled_from(codes) for label, (_, codes) in table.items()}
    shown = dates.map(lambda date: f"{date[2:4]}/{date[4:]}/{date[:2]}")
    optional = {"SRC/DT": shown, "R/DT": shown | st.just("none"), "D/S": st.sampled_from("DS")}
    return st.fixed_dictionaries(values | more | {"DT": shown}, optional=optional)


def several(codes, most):
    return st.just("?") | st.lists(st.sampled_from(codes), max_size=most).map("".join)


YEARS = st.sampled_from(["1987", "19??", "????", "9999", ""])
SCREENS = st.one_of(
    labels(NOTIS_AUTHORITY, FMT=st.just("A"), STAT=st.sampled_from(["nn", "mc", "nN", "zf"])),
    labels(
        NOTIS_MAPS,
        FMT=st.just("P"),
        RELIEF=several("abcdekfgijz", 4),
        PLACE=st.sampled_from(["nyu", "ge", "yu", "???"]),
        LANG=st.sampled_from(["eng", "esp", "???"]),
        BME=st.sampled_from(["", "bd", "bde", "e", "????"]),
        **{"SP/FORM": several("ejklmnopqrz", 2), "DT/1": YEARS, "DT/2": YEARS},
    ),
    labels(
        NOTIS_HOLDINGS,
        FMT=st.just("H"),
        **{"R/TM": st.sampled_from(["14:05", "00:00"]), "REC/SRC": st.just("L3NQ C8A")},
    ),
)


@given(SCREENS, st.sampled_from([(), "all"]))
def test_any_valid_notis_record_survives_marc(values, clear):
    values = {"FMT": values["FMT"]} | {name: value.strip("#") for name, value in values.items()}
    text = "CU# ABC1234 " + " ".join(f"{name} {value}" for name, value in values.items())
    screen = through(through(text, clear=clear).output, "notis").output
    back = NOTIS.parse(screen, READING, Journal())
    assert (back.unit, back.number) == ("CU", "ABC1234")
    assert {name: back.labels.get(name) for name in values} == values


@given(valid_records())
def test_a_clean_valid_record_survives_pica_byte_for_byte_but_for_what_cbs_supplies(record):
    clean = through(record).output
    there = through(clean, "pica")
    applied = {change.rule for change in there.changes if change.status == "applied"}
    assert applied <= {"cbs.unstated", "cbs.no-date"}
    assert applied or through(there.output).output == clean


@given(valid_records())
def test_the_variable_fields_of_a_valid_record_survive_notis(record):
    [before], [after] = records_in(record), through(through(record, "notis").output).records
    decomposed = [line.replace("č", "c\u030c") for line in before[3:]]
    assert [line for line in after[3:] if not line.startswith("988")] == decomposed


@given(
    messy_records(),
    st.sampled_from(["pica", "pica-normalized", "cbs", "notis", "marcxml", "json", "mrk"]),
    decisions,
)
def test_any_record_comes_back_as_the_ledger_says(record, via, decided):
    there = through(record, via, decisions=decided)
    if there.written:
        data = (
            there.output[there.output.index(b"<record") : -14] if via == "marcxml" else there.output
        )
        returned = read(data.strip(b"[]\n") if via == "json" else data, via)
        audited = Audited(read(record), returned, there.changes, Lens(with_label=True))
        assert [str(found) for found in audited.differences() if not found.rule] == []
    else:
        assert via in ("notis", "mrk")


@given(messy_records())
def test_variable_fields_come_back_from_pica_identical_and_in_order(record):
    returned = read(through(record, "pica").output, "pica")
    before, after = (
        [f for f in found.fields() if f[0] >= "010"] for found in (read(record), returned)
    )
    assert after == before


@given(valid_records())
def test_pica_survives_marc(record):
    settled = through(through(record, "pica").output).output  # with what CBS supplies
    pica = through(settled, "pica").output
    assert through(through(pica).output, "pica").output == pica


@given(messy_records(), st.sampled_from([(), ACCEPT_ALL]))
def test_a_second_cleanup_applies_nothing(record, decided):
    config = '[rules]\n"blank.clear" = false'
    decided += (Decision("blank.clear", "", "", "", False, ""),)
    once = through(record, decisions=decided, config=config)
    twice = through(once.output, decisions=decided, config=config)
    assert ([c for c in twice.changes if c.status == "applied"], twice.output) == ([], once.output)


@given(messy_records(), decisions, st.sampled_from(["marc", "notis-marc"]))
def test_undoing_the_rows_gives_the_record_that_went_in(record, decided, source):
    outcome = through(record, source=source, decisions=decided, clear="all")
    cleaned = read(outcome.output)
    assert play(cleaned, outcome.changes, backwards=True).misfits == []
    assert MARC.write(cleaned, 1, Journal()) == record
