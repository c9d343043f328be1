"""Compressed files, archives and folders as input."""

import bz2
import gzip
import hashlib
import io
import lzma
import tarfile
import zipfile
from pathlib import Path

import pytest

from marcferry.convert import convert_file, diff_files
from marcferry.mappings.errors import MarcferryError
from tests.support import book, needs_posix, run, saved, summary_json, through

ONE, TWO = book("b1"), book("b2")


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return packed.getvalue()


def tarred(members, mode="w"):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=mode) as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return packed.getvalue()


PACKERS = {
    "zip": zipped,
    "tar": tarred,
    "tar.gz": lambda members: tarred(members, "w:gz"),
    "tar.bz2": lambda members: tarred(members, "w:bz2"),
    "tar.xz": lambda members: tarred(members, "w:xz"),
}


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_once_twice_and_cut_off(pack):
    assert through(pack(ONE)).output == through(gzip.compress(pack(ONE))).output == ONE
    with pytest.raises(MarcferryError, match="input is a damaged"):
        through(pack(ONE)[:-9])


@pytest.mark.parametrize("kind", PACKERS)
def test_members_come_in_name_order_and_the_unread_are_named(kind):
    members = {"b.mrc": TWO, "README": b"Hello", "__MACOSX/x": b"x", "._a": b"x", "a.mrc": ONE}
    packed = PACKERS[kind](members | {"c.pdf": b"%PDF-1.4"})
    done = run("convert", "-", "-o", "out.mrc", stdin=packed)
    assert (done.exit_code, Path("out.mrc").read_bytes()) == (0, ONE + TWO)
    summary = summary_json("out.mrc.report")
    assert [warning.split(" was not read")[0] for warning in summary["warnings"]] == [
        "standard input/README",
        "standard input/c.pdf",
    ]
    assert summary["inputs"][0]["sha256"] == hashlib.sha256(ONE).hexdigest()


def test_archives_nest_three_deep():
    three = zipped({"a.tgz": tarred({"b.zip": zipped({"c.gz": gzip.compress(ONE[:-9])})}, "w:gz")})
    assert "input/a.tgz/b.zip/c.gz" in repr(through(three).rejections)
    with pytest.raises(MarcferryError, match="more than 3 levels"):
        through(zipped({"z.zip": three}))


def test_a_damaged_tar_header_does_not_hide_the_members_after_it():
    packed = bytearray(tarred({"a.mrc": ONE, "b.mrc": TWO}))
    packed[1024] ^= 1
    with pytest.raises(MarcferryError, match="damaged tar"):
        through(bytes(packed))


def test_an_archive_without_records_is_refused():
    with pytest.raises(MarcferryError, match=r"holds no file that.*notes\.txt was not read"):
        through(zipped({"notes.txt": b"Hello"}))


@pytest.mark.parametrize("kind", ["gzip", "zip", "many"])
def test_a_bomb_is_refused(kind):
    block = gzip.compress(bytes(8 << 20))
    bomb = {
        "gzip": lambda: block * 1000,
        "zip": lambda: zipped({"a": bytes(48 << 20)}),
        "many": lambda: zipped({str(n): block * 3 for n in range(20)}),
    }[kind]()
    with pytest.raises(MarcferryError, match="decompression bomb"):
        through(bomb)


@needs_posix
def test_a_folder_that_holds_the_output_is_read_again_and_audited():
    Path("in/sub").mkdir(parents=True)
    saved("in/a.mrc", ONE)
    saved("in/sub/b.zip", zipped({"b.mrc": TWO}))
    Path("in/sub/loop").symlink_to("..")
    for _ in range(2):
        convert_file("in", "in/out.mrc", force=True)
        assert Path("in/out.mrc").read_bytes() == ONE + TWO
    with diff_files("in", "in/out.mrc", ledger="in/out.mrc.report") as audit:
        assert (audit.identical, audit.unexplained) == (2, 0)


def test_an_input_given_twice_gets_a_warning():
    Path("in").mkdir()
    [warning] = convert_file(["in", saved("in/a.mrc", ONE)], "out.mrc").warnings
    assert "given twice" in warning
