"""What `make test-lowest` installs and runs: `python -m tools.lowest pins`, or `tests`."""

import re
import sys
from configparser import ConfigParser
from pathlib import Path

ROOT = Path(__file__).parents[1]


def pins() -> list[str]:
    """Each install requirement at its declared minimum, and all else as in constraints.txt."""
    settings = ConfigParser(interpolation=None)
    settings.read(ROOT / "settings.ini", encoding="utf-8")
    usual = (ROOT / "constraints.txt").read_text(encoding="utf-8").split()
    versions = dict(line.split("==") for line in usual)
    versions.update(line.split(">=") for line in settings["requirements"]["install"].split())
    return [f"{name}=={version}" for name, version in versions.items()]


def tests() -> list[str]:
    """The test files of the product: those that import none of the tools but the peer programs.

    The others test the notebooks, the site or the generated code, which need the pinned versions.
    """
    uses_tools = re.compile(r"^(from|import) (tools(?!\.peers)|tests\.browser)", re.MULTILINE)
    files = sorted(ROOT.glob("tests/test_*.py"))
    return [
        f"tests/{file.name}" for file in files if not uses_tools.search(file.read_text("utf-8"))
    ]


if __name__ == "__main__":
    print(*{"pins": pins, "tests": tests}[sys.argv[1]](), sep="\n")
