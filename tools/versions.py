"""For testing on other versions than the usual: `python -m tools.versions lowest`, or `tests`."""

import re
import sys
from configparser import ConfigParser
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).parents[1]


def lowest() -> list[str]:
    """Each install requirement at its declared minimum, and all else as in constraints.txt."""
    settings = ConfigParser(interpolation=None)
    settings.read(ROOT / "settings.ini", encoding="utf-8")
    usual = (ROOT / "constraints.txt").read_text(encoding="utf-8").split()
    versions = dict(line.split("==") for line in usual)
    versions.update(line.split(">=") for line in settings["requirements"]["install"].split())
    versions["pyarrow"] = "17.0.0"  # only the tests use it, and the pinned one refuses NumPy 1
    return [f"{name}=={version}" for name, version in versions.items()]


def tests() -> list[str]:
    """The test files of the product, which are those that need only the extra `test`.

    A file that imports the browser or a tool (but `tools.peers`) tests the notebooks, the site or
    the generated code, and those depend on the pinned versions.
    """
    unwanted = r"tools(?!\.peers)|tests\.browser"
    if not find_spec("pyrtklib"):  # it is not built for the newest Python
        unwanted += r"|tools\.peers|pyrtklib"
    imports = re.compile(rf"^(from|import) ({unwanted})", re.MULTILINE)
    files = sorted(ROOT.glob("tests/test_*.py"))
    return [f"tests/{file.name}" for file in files if not imports.search(file.read_text("utf-8"))]


if __name__ == "__main__":
    print(*{"lowest": lowest, "tests": tests}[sys.argv[1]](), sep="\n")
