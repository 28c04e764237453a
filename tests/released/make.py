"""Have a release write the fixtures of `tests/test_released.py`, from made-up orbits alone.

Unpack the release, and name its folder. From the root of this repository:

    mkdir ../release && git archive 2afbd0a | tar -x -C ../release
    python -m tests.released.make ../release

That fills `tests/released/v<version>`, which must not exist. Commit the folder and never change it:
the tests hold every later version to each such folder. The only server asked is on loopback.
"""

import gzip
import io
import json
import os
import re
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).resolve().parent


def made_up_archive():
    """The files that the loopback server offers. ANTEX files for the user go on the disk."""
    import ncompress

    import gps_nb as gps
    from tests import made_up
    from tests.archive import day_files
    from tests.released.stored import DAMAGED, FINAL, MODEL, OLD, RAPID

    # One satellite has two antennas, and the entries are in no order.
    entries = [("G02", 2004, 700, 800), ("G01", 2011, 1500, 1400), ("G01", 1992, 2300, 2300)]
    entries.append(("G03", 2014, 1100, 1100))
    Path("whole.atx").write_text(made_up.antex_text(entries, MODEL))
    Path("lacking.atx").write_text(made_up.antex_text(entries[:-1], MODEL))
    Path("other_family.atx").write_text(made_up.antex_text(entries, "IGS20_2247"))
    Path("other_release.atx").write_text(made_up.antex_text(entries, "IGS14_2196"))
    files = {f"{MODEL.lower()}.atx": Path("whole.atx").read_bytes()}
    for date in (OLD, FINAL, RAPID, DAMAGED):
        for name, packed in day_files(date, rapid=date == RAPID).items():
            packer = ncompress if name.endswith(".Z") else gzip
            text = packer.decompress(packed)
            if "sp3" in name.lower():
                sp3 = made_up.read_sp3(text)
                gps.write_sp3(sp3, short := io.BytesIO(), times=sp3.epochs[42:54])  # three hours
                text = short.getvalue()
                text = re.sub(rb"(?m)^/\*.*$", f"/* PCV:{MODEL}".encode(), text, count=1)
            elif date == DAMAGED:
                text = made_up.with_field(text, 10, 1, "garbage")
            files[name] = packer.compress(text)
    return files


def write_files():
    """Write RINEX 3, RINEX 4 and SP3, and return what the release reads back from them."""
    import gps_nb as gps
    from tests.released.stored import WRITTEN, answers, read

    for version in (4, 3):
        nav = gps.read_nav(HERE.parent / f"messages/rinex{version}.rnx")
        gps.write_nav(nav, f"rinex{version}.rnx", version=version)
    times = gps.time.span("2023-03-14 10:16", "2023-03-14 10:25", 60)
    gps.write_sp3(nav, "orbits.sp3", times=times)
    gps.write_sp3(gps.read_sp3("orbits.sp3"), "orbits.sp3")  # as the test will write it
    return {name: answers(read(Path(name))) for name in WRITTEN}


def as_json(expected):
    """JSON with a line for each row of a table."""
    text = json.dumps(expected, indent=1)
    return re.sub(r"[{\[][^{}\[\]]*[}\]]", lambda row: " ".join(row[0].split()), text) + "\n"


def main(release):
    sys.path.insert(0, str(release))  # before anything imports gps_nb
    import gps_nb as gps
    from tests.archive import Archive
    from tests.released import interface, stored

    if not Path(gps.__file__).is_relative_to(release):
        sys.exit(f"{release} does not hold the package")
    folder = HERE / f"v{gps.__version__}"
    folder.mkdir()
    server = Archive()
    os.environ.pop("GPS_NB_DATA", None)
    os.environ.update(GPS_NB_CACHE="cache", GPS_NB_MIRRORS=server.url(), no_proxy="127.0.0.1")
    with chdir(folder), TemporaryDirectory() as scratch:
        server.files |= made_up_archive()
        os.environ["GPS_NB_OFFLINE"] = "0"
        for name in stored.RUNS:
            stored.run(name)
        server.close()
        os.environ["GPS_NB_OFFLINE"] = "1"
        runs = {name: stored.run(name) for name in stored.RUNS}
        Path("expected.json").write_text(as_json({"runs": runs, "written": write_files()}))
        text = interface.as_text(interface.describe(scratch))
        Path("interface.txt").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
