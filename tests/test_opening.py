"""Files as people have them give the clean file's result; other input a clear refusal."""

import bz2
import gzip
import inspect
import io
import lzma
import re
import subprocess
import sys
import zipfile

import ncompress
import pytest

import gps_nb as gps
from tests import made_up, samples
from tests.test_reading_antex import ANTEX


def zipped(data, **others):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (others | {"folder/data": data}).items():
            archive.writestr(name, content)
    return file.getvalue()


def compressed(data):
    return ncompress.compress(data)  # held by pytest itself, that function is reported as leaked


def each_line(change):
    return lambda data: b"\n".join(map(change, data.splitlines())) + b"\n"


VARIANTS = {
    "gzip": gzip.compress,
    "compress": compressed,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip with a readme": lambda data: zipped(data, readme=b"hello"),
    "nested": lambda data: zipped(gzip.compress(ncompress.compress(data))),
    "gzip in two members": lambda data: gzip.compress(data[:999]) + gzip.compress(data[999:]),
    "byte-order mark": lambda data: b"\xef\xbb\xbf" + data,
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "UTF-16 without a mark": lambda data: data.decode().encode("utf-16-be"),
    "Latin-1 title": lambda data: "Données de Zürich\n\n".encode("latin-1") + data,
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "trimmed": each_line(bytes.rstrip),
    "padded": each_line(lambda line: line.ljust(97)),
    "blank lines": lambda data: data.replace(b"\n", b"\n\n"),
    "no last line end": bytes.rstrip,
    "DOS end mark": lambda data: data + b"\x1a",
    "joined with itself": lambda data: data + data,
    "joined without a line end": lambda data: data.rstrip() + data,
}
SOURCES = {
    "RINEX 2": lambda: (gps.read_nav, samples.content("zim21380.20n")),
    "RINEX 2 GLONASS": lambda: (gps.read_nav, samples.content("amel0010.21g")),
    "RINEX 3": lambda: (gps.read_nav, made_up.rinex([*made_up.day(), made_up.R01])),
    "RINEX 4": lambda: (gps.read_nav, samples.content("KMS300DNK_R_20221591000_01H_MN.rnx.gz")),
    "SP3": lambda: (gps.read_sp3, made_up.sp3_text()),
    "SP3-a": lambda: (gps.read_sp3, samples.content("example-a-2.sp3")),
    "ANTEX": lambda: (gps.read_antex, samples.content("igs20-small.atx")),
    "made-up ANTEX": lambda: (gps.read_antex, ANTEX),
}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("source", SOURCES)
def test_variant_gives_the_clean_result(source, variant):
    read, data = SOURCES[source]()
    changed = read(io.BytesIO(VARIANTS[variant](data)), strict=True)
    assert changed.to_dataframe().equals(read(io.BytesIO(data)).to_dataframe())


def test_paths_open_files_and_lists(tmp_path):
    path = tmp_path / "misleading.sp3"
    path.write_bytes(gzip.compress(made_up.rinex(made_up.day())))
    with path.open() as as_text, path.open("rb") as as_bytes:
        text = io.StringIO(made_up.rinex(made_up.day()).decode())
        for source in [path, str(path), as_text, as_bytes, text, [path, path], tmp_path.glob("*")]:
            assert len(gps.read_nav(source)) == 12
    with pytest.raises(FileNotFoundError):
        gps.read_nav(tmp_path / "absent")


def test_standard_input_and_the_home_folder(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    gps.write_nav(made_up.G21, "~/day.rnx.gz")
    assert gps.read_nav("~/day.rnx.gz").report.files == ["day.rnx.gz"]
    packed = (tmp_path / "day.rnx.gz").read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert gps.read_nav("-").satellites == ["G21"]


def test_a_text_file_is_read_from_where_it_stands():
    file = io.TextIOWrapper(io.BytesIO(b"<html>\n" + made_up.rinex([made_up.G21])))
    file.readline()
    assert gps.read_nav(file).satellites == ["G21"]


def test_archives_of_too_many_members_or_none():
    data, others = made_up.rinex([made_up.G21]), {str(k): b"" for k in range(999)}
    assert len(made_up.read_nav(zipped(data, **others))) == 1
    with pytest.raises(gps.FormatError, match="more than 1000 members"):
        made_up.read_nav(zipped(data, one_more=b"", **others))
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.mkdir("folder")
    with pytest.raises(gps.FormatError, match="it is empty"):
        made_up.read_nav(file.getvalue())


OBSERVATION = b"     3.04           OBSERVATION DATA    M".ljust(60) + b"RINEX VERSION / TYPE\n"
WRONG = {
    "empty": b"",
    "web page": b"<!DOCTYPE html>\n<html><title>Earthdata Login</title></html>",
    "observation": OBSERVATION,
    "binary": bytes(range(256)) * 9,
    "LFS": b"version https://git-lfs.github.com/spec/v1\n",
    "compression": gzip.compress(b"x" * 99)[:10] + b"\xff" * 30,
    "packed more": gzip.compress(gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x"))))),
}


@pytest.mark.parametrize("read", [gps.read_nav, gps.read_sp3, gps.read_antex])
@pytest.mark.parametrize("words", WRONG)
def test_wrong_input_is_named(read, words, tmp_path):
    (tmp_path / "day.dat").write_bytes(WRONG[words])
    with pytest.raises(gps.FormatError, match=f"day.dat.*{words}"):
        read(tmp_path / "day.dat")


def test_one_kind_given_as_the_other():
    with pytest.raises(gps.FormatError, match="use read_sp3"):
        made_up.read_nav(made_up.sp3_text())
    with pytest.raises(gps.FormatError, match="use read_nav"):
        made_up.read_sp3(made_up.rinex(made_up.day()))


@pytest.mark.parametrize("source", [name for name in SOURCES if "ANTEX" not in name])
@pytest.mark.parametrize("pattern", [rb" +", rb"(?m)^ +| {2,}"])
def test_columns_destroyed_by_a_paste(source, pattern):
    read, data = SOURCES[source]()
    pasted = io.BytesIO(re.sub(pattern, b" ", data))
    if read is gps.read_nav:
        assert (
            read(pasted, strict=True).to_dataframe().equals(read(io.BytesIO(data)).to_dataframe())
        )
    else:
        with pytest.raises(gps.FormatError):
            read(pasted)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, compressed, bz2.compress, zipped])
def test_the_size_limit(pack):
    data = made_up.rinex(made_up.day())
    assert len(made_up.read_nav(pack(data), max_bytes=len(data))) == 12
    with pytest.raises(gps.FormatError, match="max_bytes"):
        made_up.read_nav(pack(data), max_bytes=len(data) - 1)


@pytest.mark.parametrize("read", [gps.read_nav, gps.read_sp3, gps.read_antex])
def test_the_default_limit(read):
    assert inspect.signature(read).parameters["max_bytes"].default == 256_000_000


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
@pytest.mark.parametrize("kind", ["gzip", "compress"])
def test_a_huge_file_is_refused_in_one_gigabyte(kind, tmp_path):
    if kind == "gzip":
        (tmp_path / "huge.gz").write_bytes(gzip.compress(b" " * 30_000_000) * 200)  # 6 GB
    else:
        (tmp_path / "huge.gz").write_bytes(ncompress.compress(b" " * 300_000_000))
    code = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9));"
        "import gps_nb; gps_nb.read_nav('huge.gz')"
    )
    run = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert "FormatError: huge.gz: it holds more than 256 MB" in run.stderr


def test_text_from_a_file_stays_text():
    data = made_up.rinex(made_up.day()) + b"<b>\x9b2J</b>\n"
    with pytest.warns(gps.OrbitWarning) as caught:
        report = made_up.read_nav(data).report
    assert "<b>" in str(report) and "<b>" not in report._repr_html_()
    assert "\x9b" not in str(report) + str(caught[0].message)
