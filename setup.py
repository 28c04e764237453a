"""Feed settings.ini to setuptools, and ship the notebooks inside the package."""

import shutil
from configparser import ConfigParser
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).parent


class BuildWithNotebooks(build_py):
    """Copy the notebooks into the wheel, where `gps-nb book` finds them."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            target = Path(self.build_lib, "gps_nb", "_notebooks")
            shutil.rmtree(target, ignore_errors=True)
            shutil.copytree(ROOT / "nbs", target, ignore=shutil.ignore_patterns(".*", "_*"))


settings = ConfigParser(interpolation=None)
settings.read(ROOT / "settings.ini", encoding="utf-8")
metadata = settings["metadata"]
requirements = {name: text.strip().splitlines() for name, text in settings["requirements"].items()}
requirements["dev"] += requirements["test"]
setup(
    description=metadata["description"],
    license_expression=metadata["license"],
    keywords=metadata["keywords"].split(),
    install_requires=requirements.pop("install"),
    extras_require=requirements,
    cmdclass={"build_py": BuildWithNotebooks},
)
