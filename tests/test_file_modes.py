"""A file that is replaced keeps its permissions, and a new one gets those of the umask."""

import os
import stat

import pytest

import gps_nb as gps
from tests.archive import day_files

pytestmark = pytest.mark.skipif(os.name != "posix", reason="these are POSIX permissions")
NAV, SP3 = gps.example()


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture(params=[0o022, 0o002, 0o077], ids=oct)
def usual_mode(request):
    before = os.umask(request.param)
    yield 0o666 & ~request.param
    os.umask(before)


@pytest.mark.parametrize(("write", "orbits"), [(gps.write_nav, NAV), (gps.write_sp3, SP3)])
@pytest.mark.parametrize("name", ["day", "day.gz"])
def test_writers_keep_the_mode_through_a_link_too(tmp_path, usual_mode, write, orbits, name):
    path, link = tmp_path / name, tmp_path / f"link to {name}"
    write(orbits, path)
    assert mode(path) == usual_mode
    link.symlink_to(path)
    for target, chosen in [(path, 0o600), (link, 0o640), (path, 0o775)]:
        path.write_bytes(b"")
        path.chmod(chosen)
        write(orbits, target)
        assert mode(path) == chosen and path.read_bytes() and link.is_symlink()


def test_the_owner_stays(tmp_path):
    (path := tmp_path / "day").touch()
    if os.geteuid() == 0:  # only root can give it away
        os.chown(path, 1234, 5678)
    before = path.stat()
    gps.write_nav(NAV, path)
    assert (path.stat().st_uid, path.stat().st_gid) == (before.st_uid, before.st_gid)


def test_a_read_only_file_is_left_alone(tmp_path, monkeypatch):
    (path := tmp_path / "day").write_bytes(b"precious")
    path.chmod(0o444)
    if os.geteuid() == 0:
        monkeypatch.setattr(os, "access", lambda *_: False)  # as for any other user
    with pytest.raises(PermissionError, match=r"read-only.*day"):
        gps.write_nav(NAV, path)
    assert path.read_bytes() == b"precious" and os.listdir(tmp_path) == ["day"]


def test_downloads_get_the_mode_of_the_umask(archive, usual_mode):
    archive.files = day_files("2023-01-05")
    assert {mode(path) for path in gps.fetch("2023-01-05").nav.parent.iterdir()} == {usual_mode}
