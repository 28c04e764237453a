"""An archive on loopback, which can be told to misbehave."""

import gzip
import threading
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import ncompress
import numpy as np

import gps_nb as gps
from tests import made_up


def day_files(date, rapid=False):
    """The names and contents of a made-up day, as the archives would have them."""
    return dict(_made_once(date, rapid))  # a copy, since tests change it


@cache
def _made_once(date, rapid):
    noon = gps.time.to_gps(f"{date} 12:00")
    shift = (noon - made_up.NOON) / np.timedelta64(1, "s")
    week, second = gps.time.to_week(noon)
    start = f"{noon.astype('datetime64[D]').item():%Y%j}0000"
    seeds = [replace(made_up.G21, sat=f"G0{k}", m0=k) for k in (1, 2, 3)]
    records = [made_up.moved(r, shift) for seed in seeds for r in made_up.day(seed)]
    truth = [
        replace(r, crc=r.crc + 1 + second / 1e5, af0=r.af0 + int(r.sat[1:]) * 1e-9) for r in records
    ]
    sp3 = made_up.sp3_text(truth, shift=shift)
    files = {f"BRDC00IGS_R_{start}_01D_MN.rnx.gz": gzip.compress(made_up.rinex(records))}
    if week < 2238:
        return files | {f"igs{week}{int(second // 86_400)}.sp3.Z": ncompress.compress(sp3)}
    return files | {
        f"IGS0OPS{'RAP' if rapid else 'FIN'}_{start}_01D_15M_ORB.SP3.gz": gzip.compress(sp3)
    }


class Handler(BaseHTTPRequestHandler):
    """The folder in a path says how to behave; /good/NAME serves the file, /503/NAME is busy."""

    def do_GET(self):
        _, mood, name = self.path.split("/")
        archive = self.server
        archive.requests[mood, name] += 1
        archive.logins.add(self.headers["Authorization"])
        data = archive.files.get(name)
        mood = archive.moods.get(name, mood)
        if mood.startswith("trickle"):
            return self.trickle(b"HTTP/1.0 200 OK\r\n" + (b"\r\n" if mood == "trickle" else b"X: "))
        if mood == "login":
            data = b"<!DOCTYPE html><html><title>Log in</title></html>"
        if mood == "stall" or name in archive.held:
            archive.holding.set()
            archive.released.wait(60)
            return
        if mood.isdigit():
            return self.send_error(int(mood))
        if data is None or mood == "empty":
            return self.send_error(404)
        if mood == "flaky" and archive.requests[mood, name] == 1:
            return self.send_error(503)
        if mood == "together":
            archive.both_asking.wait(60)
        self.send_response(200)
        if mood != "cut-silently":
            self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data[: len(data) // 2] if mood.startswith("cut") else data)

    def trickle(self, start):
        """A byte now and then, for a minute at most."""
        with suppress(OSError):
            self.wfile.write(start)
            for _ in range(12_000):
                if self.server.released.wait(0.005):
                    return
                self.wfile.write(b"x")
            self.server.trickled_to_the_end = True

    def log_message(self, *_):
        pass


class Archive(ThreadingHTTPServer):
    """`moods` overrides the folder for single files. With an SSL `context` it speaks HTTPS."""

    def __init__(self, context=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.files, self.requests, self.held = {}, Counter(), set()
        self.moods, self.logins, self.trickled_to_the_end = {}, set(), False
        self.scheme = "https" if context else "http"
        if context:
            self.socket = context.wrap_socket(self.socket, server_side=True)
        self.holding, self.released = threading.Event(), threading.Event()
        self.both_asking = threading.Barrier(2)
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def url(self, mood="good"):
        return f"{self.scheme}://127.0.0.1:{self.server_port}/{mood}"

    def close(self):
        self.released.set()
        self.shutdown()
        self.server_close()
