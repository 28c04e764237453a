"""Headless Chromium with no network, a JupyterLab on loopback, and a reader of live figures."""

import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
# What scrolls sideways or sticks out of the column, among the elements that a selector names.
TOO_WIDE = """selector => {
  dispatchEvent(new Event("resize"));  // the browser's own would come a frame later
  const edge = document.querySelector("article")?.getBoundingClientRect().right;
  const scrolls = node =>
    node.scrollWidth > node.clientWidth + 1 && /auto|scroll/.test(getComputedStyle(node).overflowX);
  return [...document.querySelectorAll(selector)]
    .filter(node => !node.parentElement.closest("mjx-container"))
    .filter(node => scrolls(node) || node.getBoundingClientRect().right > edge + 1)
    .map(node => `${node.tagName} ${node.textContent.trim().slice(0, 50)}`)
    .slice(0, 3);
}"""
# Notes what is handed to each canvas in its latest painting, in full precision.
WATCH = """() => {
  const after = (owner, name, note) => {
    const original = owner.prototype[name];
    owner.prototype[name] = function (...given) {
      note.call(this, ...given);
      return original.apply(this, given);
    };
  };
  const Pen = CanvasRenderingContext2D;
  after(HTMLCanvasElement, "getContext", function () {
    this.drawn = {dots: [], labels: [], lines: 0};
  });
  after(Pen, "lineTo", function (x, y) { this.canvas.drawn.lines += Math.round(x * x + y); });
  after(Pen, "arc", function (x, y, size) {
    const {drawn} = this.canvas;
    if (!drawn.globe) drawn.dots.push({x, y, size, colour: this.fillStyle.toUpperCase()});
  });
  after(Pen, "clip", function () { this.canvas.drawn.globe = this.canvas.drawn.dots.pop(); });
  after(Pen, "fillText", function (text, x, y) {
    const ink = this.measureText(text);
    const across = [x - ink.actualBoundingBoxLeft, x + ink.actualBoundingBoxRight];
    const down = [y - ink.actualBoundingBoxAscent, y + ink.actualBoundingBoxDescent];
    this.canvas.drawn.labels.push({text, across, down, colour: this.fillStyle.toUpperCase()});
  });
  dispatchEvent(new Event("resize"));
}"""
DRAWN = """async () => {
  await new Promise(requestAnimationFrame);
  return [...document.querySelectorAll("canvas")].map(canvas => canvas.drawn);
}"""
SET = """values => {
  for (const [name, value] of Object.entries(values)) {
    const inputs = document.getElementsByName(name);
    const input = inputs[inputs.length > 1 ? value : 0];
    if (input.type === "range") input.value = value;
    else input.checked = input.type === "radio" || Boolean(value);
    input.dispatchEvent(new Event("input", {bubbles: true}));
  }
}"""


@pytest.fixture(scope="module")
def browser():
    found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    if not any(found):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=next(filter(None, found)), args=QUIET)
        yield browser
        browser.close()


@contextmanager
def offline_page(browser, width, height, **options):
    """A page whose `errors` and requests to the `outside` are listed. The requests are refused."""
    page = browser.new_page(viewport={"width": width, "height": height}, **options)
    page.errors, page.outside = [], []

    def refuse(route):
        page.outside.append(route.request.url)
        route.abort()

    page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), refuse)
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    try:
        yield page
    finally:
        page.close()


@pytest.fixture
def page(browser):
    with offline_page(browser, 375, 740) as phone:
        yield phone


def private_jupyter(folder):
    """An environment in which Jupyter keeps its settings, and what it trusts, in this folder."""
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "JUPYTER_DATA_DIR"]
    return os.environ | dict.fromkeys(names, str(folder / "jupyter")) | {"GPS_NB_STILL": "0"}


@contextmanager
def jupyterlab(notebook):
    """Serve a notebook's folder with private settings, and give the notebook's address."""
    folder = notebook.parent
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"]
    command += ["--ip=127.0.0.1", f"--port={port}", f"--IdentityProvider.token={token}"]
    command += ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--expose-app-in-browser"]
    with subprocess.Popen(command, cwd=folder, env=private_jupyter(folder)) as server:
        try:
            while server.poll() is None and not list(folder.glob("jupyter/jpserver-*.json")):
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}/lab/tree/{notebook.name}?token={token}"
        finally:
            server.terminate()


class Figure:
    """The live figure of a page, seen through what it draws."""

    def __init__(self, page):
        self.page = page
        self.frame = page.wait_for_selector("iframe.live-figure[style*=height]").content_frame()
        self.frame.evaluate(WATCH)

    def drawn(self):
        """For each canvas its `dots`, `labels` and `globe`, in pixels from the origin, y down."""
        return self.frame.evaluate(DRAWN)

    def set(self, **positions):
        """Put controls, by name, at exact positions."""
        self.frame.evaluate(SET, positions)

    def readouts(self):
        return self.frame.locator(".readouts output").all_text_contents()

    def wait_for_ink(self, colour):
        ink = "document.documentElement.style.getPropertyValue('--ink')"
        self.frame.wait_for_function(f"{ink} === '{colour}'")

    @contextmanager
    def redrawing(self):
        """Fail unless what is done inside changes the picture."""
        picture = "JSON.stringify([...document.querySelectorAll('canvas')].map(c => c.drawn))"
        before = self.frame.evaluate(f"new Promise(requestAnimationFrame).then(() => {picture})")
        yield
        self.frame.wait_for_function(f"before => {picture} !== before", arg=before)

    def swipe(self, start, end):
        """Move a finger from one (x, y) of the page to another."""
        session = self.page.context.new_cdp_session(self.page)
        for kind, share in [("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1)]:
            x, y = (first + share * (last - first) for first, last in zip(start, end, strict=True))
            touch = {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            session.send("Input.dispatchTouchEvent", touch)
        session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        session.detach()

    def drag(self, start, end):
        """Move the mouse from one (x, y) of the page to another, with its button down."""
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end)
        self.page.mouse.up()
