"""Output for Koha and Evergreen, read by the library that they read it with."""

import shutil
import subprocess

import pytest

from marcferry.mappings.rules.targets import target_named

from support import book, needs, records_in, through

READ = r"""
    use MARC::File::USMARC;
    $/ = "\x1d";
    while (my $raw = <STDIN>) {
        my $record = eval { MARC::File::USMARC->decode($raw) };
        print $record ? scalar($record->fields) . " " . scalar($record->warnings) : "0 1", "\n";
    }
"""
pytestmark = needs(
    shutil.which("perl")
    and not subprocess.run(["perl", "-MMARC::Record", "-e1"], capture_output=True).returncode,
    "Perl's MARC::Record",
)

MENDED = [
    "FMT BK",
    "500 ##Worn.",
    "500 ##Worn$aat the spine.",
    "500 |1$aWorn.",
    "500 *-$aWorn.",
    "500 ##$$aWorn.",
    "949 ||$aWorn.",
    "949 ##Worn.",
    "949 é1$aWorn.",
    "CAT _1$aWorn.",
]


def is_read_whole(data):
    """For each record: whether Perl finds all its fields, with no warning."""
    done = subprocess.run(["perl", "-e", READ], input=data, capture_output=True, check=True)
    found = [tuple(map(int, line.split())) for line in done.stdout.splitlines()]
    return [
        counts == (len(record) - 1, 0)
        for counts, record in zip(found, records_in(data), strict=True)
    ]


def prepared(system, lines, switches=True):
    data = b"".join(book(f"on{n}", "245 00$aTides.", line) for n, line in enumerate(lines))
    assert not any(is_read_whole(data))
    rules = "".join(f'"{r}" = {str(switches).lower()}\n' for r in target_named(system).switches)
    return through(data, config=f'target.system = "{system}"\n[rules]\n{rules}')


@pytest.mark.parametrize("system", ["koha", "evergreen"])
def test_what_it_would_misread_is_mended(system):
    outcome = prepared(system, MENDED)
    assert is_read_whole(outcome.output) == [True] * len(MENDED)
    assert all("Worn" in record[-1] for record in outcome.records[1:])
    assert "target.misread" not in outcome.rules


@pytest.mark.parametrize("system", ["koha", "evergreen"])
@pytest.mark.parametrize(
    ("line", "effect"), [("5#0 ##$aWorn.", "refused"), ("FMT BK", "lost"), ("500 |1$aX", "lost")]
)
def test_what_is_not_mended_is_counted(system, line, effect):
    outcome = prepared(system, [line], switches=False)
    assert is_read_whole(outcome.output) == [False]
    assert {c.effect for c in target_named(system).consequences if c.rule in outcome.rules} == {
        effect
    }
