"""Records that a web page or a mail program has changed are read as they were, or refused."""

import io
import json
import quopri
import re
import subprocess
import sys
import textwrap
from dataclasses import replace
from pathlib import Path

import pytest

import gps_nb as gps
from tests import made_up, samples
from tests.made_up import G21, NOON, R01, rinex
from tests.test_reading_antex import ANTEX

FOLDER = Path(__file__).parent / "messages"
NUMBER = r"[ -]\d\.\d{12}[DEde][+-]\d\d"


def each_line(change):
    return lambda text: "\n".join(map(change, text.split("\n")))


def one_line(text):
    return " ".join(text.split())


squeezed = each_line(one_line)
CHANGES = {
    "none": str,
    "squeezed": squeezed,
    "runs of blanks made one": lambda text: re.sub(" +", " ", text),
    "indents stripped": each_line(str.strip),
    "indented": lambda text: textwrap.indent(text, "   "),
    "tabs": lambda text: re.sub(" +", "\t", text),
    "quoted twice": lambda text: textwrap.indent(text, "> > "),
    "blank lines and CRLF": lambda text: squeezed(text).replace("\n", "\r\n\r\n"),
    "CR and a byte-order mark": lambda text: "\ufeff" + squeezed(text).replace("\n", "\r"),
    "joined": one_line,
    "joined without blanks": lambda text: text.replace("\n", ""),
    "each line wrapped": each_line(lambda line: textwrap.fill(line, 72)),
    "rewrapped to four numbers a line": lambda text: textwrap.fill(one_line(text), 80),
    "broken within numbers": lambda text: re.sub(r"(?m)^(.{70}\d)(\d)", r"\1\n\2", text),
    "typeset": lambda text: text.replace("-", "\u2212").replace(" ", "\u00a0"),
    "decimal commas": lambda text: text.replace(".", ","),
    "fields of 20 columns": lambda text: re.sub(f"({NUMBER})", r" \1", text),
    "quoted-printable": lambda text: quopri.encodestring(text.encode()).decode(),
    "markup": lambda text: text.replace(">", "&gt;").replace("\n", "<br>").replace(" ", "&nbsp;"),
    "in a letter": lambda text: f"See 2 days of 2023:\n```\n{squeezed(text)}```\n1. Why?\n-- \nA",
}


def read(text, **options):
    return gps.read_nav(io.StringIO(text), **options)


def whole(file):
    return (FOLDER / file).read_text(encoding="utf-8")


def headless(text):
    return text.partition("END OF HEADER")[2].partition("\n")[2]


def assert_same(nav, text):
    assert nav.to_dataframe().equals(read(text).to_dataframe())


ONE = headless(rinex([G21]).decode())


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("file", ["rinex3.rnx", "rinex4.rnx", "rinex2.23g", "rinex2.23h"])
def test_every_message_is_read_quietly_with_or_without_its_header(file, change):
    for text in (whole(file), headless(whole(file))):
        assert_same(read(CHANGES[change](text), strict=True), whole(file))


@pytest.mark.parametrize("change", CHANGES)
def test_eight_lines_without_a_system_are_gps_with_a_note(change):
    text = whole("rinex2.23n")
    assert_same(read(CHANGES[change](text), strict=True), text)
    with pytest.warns(gps.OrbitWarning, match="GPS is assumed for 1 record"):
        assert_same(read(CHANGES[change](headless(text)), strict=True), text)


def test_a_letter_names_the_system_of_a_version_2_record():
    assert read("G" + headless(whole("rinex2.23n"))).satellites == ["G07"]


@pytest.mark.parametrize("change", ["none", "squeezed", "joined"])
def test_records_with_few_optional_fields(change):
    text = rinex([made_up.moved(G21, 7200), replace(G21, health=63), G21]).decode()
    assert_same(read(CHANGES[change](headless(text)), strict=True), text)


@pytest.mark.parametrize("change", [squeezed, one_line])
def test_a_lost_number_of_the_orbit_is_never_made_up_for(change):
    for number in list(re.finditer(NUMBER, ONE))[4:20]:  # from crs to idot
        with pytest.raises(gps.FormatError, match=r"line 1: the record of G21: .*copy it again"):
            read(change(ONE[: number.start()] + ONE[number.end() :]))


@pytest.mark.parametrize("line", range(1, 7))
def test_a_lost_or_repeated_line_is_refused(line):
    lines = squeezed(headless(whole("rinex3.rnx"))).splitlines(keepends=True)[:8]
    for changed in (lines[:line] + lines[line + 1 :], lines[: line + 1] + lines[line:]):
        with pytest.raises(gps.FormatError):
            read("".join(changed))


@pytest.mark.parametrize("damaged", ["5.53608747480E+03", "5.153608747480", "5.15?608747480E+03"])
def test_a_damaged_number_is_named(damaged):
    with pytest.raises(gps.FormatError, match=re.escape(damaged)):
        read(squeezed(ONE).replace("5.153608747480E+03", damaged))


def test_a_number_edited_by_hand_is_taken():
    (record,) = read(ONE.replace("2.443717257120E-02", "0.01"))
    assert record == replace(G21, e=0.01)


def test_a_cut_at_any_character_gives_no_wrong_field():
    text, true = squeezed(ONE), read(ONE).to_dataframe().drop(columns="sent").iloc[0].to_dict()
    for size in range(len(text) - 130, len(text)):
        try:
            with samples.quiet():
                row = read(text[:size]).to_dataframe().drop(columns="sent").iloc[0].to_dict()
        except gps.FormatError:
            continue
        assert row.items() <= true.items() and "health" in row, size


def test_a_missing_last_line_is_told():
    seven_lines = "".join(squeezed(ONE).splitlines(keepends=True)[:7])
    with pytest.warns(gps.OrbitWarning, match="lost its last line; kept 1 record"):
        assert (read(seven_lines).position(21, NOON) == G21.position(NOON)).all()
    assert len(read(seven_lines + "\n", strict=True)) == 1


def test_a_delay_that_could_be_either_is_left_blank():
    beidou = replace(G21, sat="C21", message=None, sqrt_a=5282.6, tgd=None)
    text = rinex(replace(beidou, other={"accuracy": 2.8, "tgd2": 3e-9})).decode()
    assert next(iter(read(headless(text)))).group_delays == {"tgd2": 3e-9}
    with pytest.warns(gps.OrbitWarning, match="tgd1, tgd2 of C21 cannot be told"):
        assert next(iter(read(squeezed(text)))).group_delays == {}


def test_a_health_that_could_be_the_accuracy_is_refused():
    with pytest.raises(gps.FormatError, match="which number is health"):
        read(squeezed(rinex(replace(G21, health=63, tgd=0.0, other={})).decode()))


def test_a_modern_record_without_its_marker_is_not_read_as_legacy():
    modern = re.findall(r"> EPH \w+ (?:CNAV|CNV\d|L1NV)\n([^>]*)", whole("rinex4.rnx"))
    assert len(modern) == 8
    for record in modern:
        with pytest.raises(gps.FormatError):
            read(record)


def test_faults_and_verdicts_name_the_users_own_lines():
    too_low = headless(rinex(replace(G21, sat="G05", sqrt_a=3000.0)).decode())
    text = "Hello\n\n" + squeezed(ONE + ONE.replace("G21", "?21") + too_low)
    with pytest.warns(gps.OrbitWarning, match="line 11: these numbers follow no satellite"):
        assert [finding.line for finding in read(text).report.screened] == [19]


def test_records_above_a_header_are_not_taken_for_a_title():
    assert read(ONE + rinex([R01]).decode()).satellites == ["G21", "R01"]


def test_the_command_reads_pasted_text_from_standard_input():
    words = ["position", "-", "G21", "2022-01-01 12:00", "--format", "json"]
    command = [sys.executable, "-m", "gps_nb", *words]
    run = subprocess.run(command, input=one_line(ONE), capture_output=True, text=True, check=True)
    (row,) = json.loads(run.stdout)
    assert [row[axis] for axis in "xyz"] == pytest.approx(G21.position(NOON), abs=1e-3)  # mm
    assert run.stderr == ""


@pytest.mark.parametrize(
    ("reader", "data"),
    [(gps.read_nav, ONE), (gps.read_sp3, made_up.sp3_text().decode()), (gps.read_antex, ANTEX)],
    ids=["nav", "sp3", "antex"],
)
def test_text_in_place_of_a_path_is_told_what_to_do(reader, data):
    text = data if isinstance(data, str) else data.decode()
    for given in (text, text.splitlines()):
        with pytest.raises(gps.FormatError, match=r"give io\.StringIO\(text\)"):
            reader(given)
    with pytest.raises(TypeError, match=r"give io\.BytesIO\(data\)"):
        reader(text.encode())
    with pytest.raises(FileNotFoundError):
        reader("absent 2022.rnx\n")


def test_a_file_in_its_columns_never_goes_the_slow_way(monkeypatch):
    # In this order, or a first import of nav_restoring would keep the other's None for good.
    monkeypatch.setattr("gps_nb._formats.nav_restoring.restored_tables", None)
    monkeypatch.setattr("gps_nb._formats.nav_pasted.pasted_records", None)
    with pytest.warns(gps.OrbitWarning, match="kept 17 records"):
        read(whole("rinex4.rnx") + "> EPH G07 LNAV\n")


def test_joined_files_on_one_line():
    first_line = "2 N RINEX VERSION / TYPE END OF HEADER "
    assert read(one_line(first_line * 2 + ONE), strict=True).satellites == ["G21"]
