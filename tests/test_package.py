import re
import shutil
import subprocess
import sys

import gps_nb as gps
from tools.notebooks import ROOT


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *arguments], check=True, capture_output=True, text=True, **options
    ).stdout


def test_positions_need_no_heavy_package():
    code = "import sys; from gps_nb import example, read_nav, read_sp3, steps;"
    code += "example()[0].position(21, '2022-01-01 12:00'); print(*sys.modules)"
    assert not {"sympy", "matplotlib", "pandas", "scipy"} & set(python("-c", code).split())


def test_every_public_name_exists_and_is_in_the_reference():
    reference = (ROOT / "nbs/guide/api.rst").read_text(encoding="utf-8")
    assert set(gps._HOMES) <= set(gps.__all__)
    for name in {*gps.__all__, *gps._MODULES}:
        assert getattr(gps, name).__doc__ and re.search(rf":: (gps_nb\.)?{name}\b", reference), name


def test_the_wheel_works_outside_the_checkout(tmp_path):
    ignored = shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)
    python("-m", "build", "--no-isolation", "--outdir", tmp_path, tmp_path / "source")
    (wheel,) = tmp_path.glob("*.whl")
    shutil.unpack_archive(wheel, installed := tmp_path / "installed", "zip")
    assert "RMS 1.79 m" in python("-m", "gps_nb", "example", cwd=installed)
    python("-m", "gps_nb", "book", "copy", cwd=installed)
    assert (installed / "copy/book/03_kepler_equation.ipynb").exists()
    assert (installed / "gps_nb/_notebooks").is_dir()
    live = "from gps_nb._book import live; print(len(live.anomalies()._repr_html_()))"
    assert int(python("-c", live, cwd=installed))  # it reads its scripts from the package
    assert {"samples.tsv", "coastline.txt"} < {
        path.name for path in installed.glob("gps_nb/_data/*")
    }
