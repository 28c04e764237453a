"""Certificates, passwords and replies that never end, on servers on loopback."""

import base64
import logging
import shutil
import ssl
import subprocess
import traceback

import pytest

import gps_nb as gps
from tests.archive import Archive, day_files

DAY = "2023-01-05"


@pytest.fixture
def self_signed(archive, tmp_path):
    """An HTTPS archive that has the day, and its certificate, which nobody vouches for."""
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    command = "openssl req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
    command += " -subj /CN=loopback -addext subjectAltName=IP:127.0.0.1"
    command += " -addext keyUsage=digitalSignature,keyCertSign"
    subprocess.run(
        [*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server = Archive(context)
    server.files = day_files(DAY)
    yield server, certificate
    server.close()


def test_a_refused_certificate_is_named_and_the_remedy_works(archive, self_signed, monkeypatch):
    server, certificate = self_signed
    with pytest.raises(gps.DataUnavailableError, match=r"certificate was refused \(self.signed"):
        gps.fetch(DAY, mirrors=server.url())
    archive.files = server.files
    assert gps.fetch_nav(DAY, mirrors=[server.url(), archive.url()]).exists()
    assert not server.requests
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
    assert gps.fetch(DAY, mirrors=server.url()).final and server.requests


def test_a_server_that_speaks_no_tls_is_not_called_silent(archive):
    with pytest.raises(gps.DataUnavailableError, match="secure connection"):
        gps.fetch_nav(DAY, mirrors=archive.url().replace("http:", "https:"))


@pytest.mark.parametrize("mood", ["trickle", "trickle-header"])
def test_a_trickle_ends_at_the_deadline(archive, tmp_path, monkeypatch, mood):
    monkeypatch.setattr("gps_nb._data.downloads._TIMEOUTS_PER_FILE", 0.005)
    with pytest.raises(gps.DataUnavailableError, match="too slow"):
        gps.fetch(DAY, mirrors=archive.url(mood), timeout=20)
    assert not archive.trickled_to_the_end and sum(archive.requests.values()) <= 1
    assert not (tmp_path / "cache").exists()


def everything_about(error):
    """All that an error could show, with the errors behind it, suppressed or not."""
    if error is None:
        return ""
    own = "".join(traceback.format_exception_only(error)) + repr(error)
    return own + everything_about(error.__cause__) + everything_about(error.__context__)


def with_login(url, password="hunter2"):
    return url.replace("//", f"//someone:{password}@")


@pytest.mark.parametrize("mood", ["empty", "401", "503", "login", "cut", "stall"])
@pytest.mark.parametrize("call", [gps.fetch, gps.fetch_nav, gps.fetch_antex])
def test_no_error_or_log_shows_a_password(archive, caplog, capsys, call, mood):
    archive.files = day_files(DAY)
    caplog.set_level(logging.DEBUG)
    what, timeout = "IGS20" if call is gps.fetch_antex else DAY, 0.02 if mood == "stall" else 30
    with pytest.raises(gps.DataUnavailableError, match=archive.url(mood)) as caught:
        call(what, mirrors=with_login(archive.url(mood)), timeout=timeout)
    assert "hunter2" not in everything_about(caught.value) + caplog.text + capsys.readouterr().err


@pytest.mark.parametrize(
    "password", ["hunter2/x", "hunter2#x", "hunter2?x", "hunter2,x", "x hunter2"]
)
@pytest.mark.parametrize("scheme", ["http://", "ftp://", ""])
def test_a_wrong_address_is_not_repeated(monkeypatch, scheme, password):
    monkeypatch.setenv("GPS_NB_MIRRORS", f"{scheme}someone:{password}@127.0.0.1/")
    with pytest.raises(ValueError, match="mirror 1 is neither") as caught:
        gps.fetch(DAY)  # offline
    assert "hunter2" not in everything_about(caught.value)


@pytest.mark.parametrize(("written", "meant"), [("hunter2@x",) * 2, ("hunter2%2Fx", "hunter2/x")])
def test_a_password_goes_to_the_server_and_nowhere_else(archive, tmp_path, written, meant):
    (mixed, broadcast), (name, orbits) = day_files(DAY).items()
    archive.files, archive.moods = {"brdc0050.23n.gz": broadcast, name: orbits}, {mixed: "503"}
    with pytest.warns(gps.OrbitWarning) as caught:
        day = gps.fetch(DAY, mirrors=with_login(archive.url(), written))
    assert archive.logins == {"Basic " + base64.b64encode(f"someone:{meant}".encode()).decode()}
    stored = [(path, path.read_bytes()) for path in tmp_path.rglob("*") if path.is_file()]
    assert "hunter2" not in repr([day, caught[0].message, stored])
