"""Every page of the site, in headless Chromium with no network."""

import os
import re
import subprocess
import sys
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

from tests.browser import TOO_WIDE, browser, page
from tools.notebooks import ROOT

__all__ = ["browser", "page"]  # the fixtures

THEME_SCRIPTS = re.compile(r"/(fontawesome|searchindex)\.js")  # 2 MB, of icons and for searching
INSPECT = """async () => {
  if (window.MathJax) await MathJax.startup.promise;
  document.querySelectorAll("details").forEach(fold => fold.open = true);
  const images = [...document.images];
  await Promise.allSettled(images.map(image => image.decode()));
  const article = document.querySelector("article") ?? document.body;
  const prose = article.cloneNode(true);
  prose.querySelectorAll("pre, code, mjx-container, script, style").forEach(node => node.remove());
  return {
    prose: prose.textContent,
    directives: /^#\\||fmt: skip/m.test(article.textContent),
    mathErrors: document.querySelectorAll("[data-mml-node=merror], svg [fill=red]").length,
    equations: document.querySelectorAll("mjx-container").length,
    brokenImages: images.filter(image => !image.naturalWidth).map(image => image.src),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
    links: [...document.links].map(link => link.href),
    ids: [...document.querySelectorAll("[id]")].map(node => node.id),
  };
}"""


def test_every_page_of_the_site(page, tmp_path):
    build = ["-m", "sphinx", "-q", "-W", "-c", ROOT / "tools/site", ROOT / "nbs", tmp_path / "site"]
    subprocess.run([sys.executable, *build, "-d", tmp_path / "build/doctrees"], check=True)
    failures, found = [], {}
    page.on("pageerror", lambda error: failures.append(f"{page.url}: {error}"))
    page.on("requestfailed", lambda request: failures.append(request.url))
    for path in sorted((tmp_path / "site").rglob("*.html")):
        if "_static" not in path.parts:
            page.unroute(THEME_SCRIPTS)
            if "library" in path.parts:  # most of the pages, and the others try these scripts
                page.route(THEME_SCRIPTS, lambda route: route.fulfill(body=""))
            page.goto(path.as_uri())
            page.add_style_tag(content="* { transition: none !important }")  # measure at rest
            found[path.as_uri()] = facts = page.evaluate(INSPECT)
            facts["rawTeX"] = re.findall(r"\\[a-zA-Z(\[]+|\$", facts["prose"])
            facts["directives"] &= path.name != "generation.html"  # its code writes directives
            facts["wideOnAPhone"] = page.evaluate(TOO_WIDE, "table.table, table.steps *")
            page.set_viewport_size({"width": 1280, "height": 740})
            facts["wideOnALaptop"] = page.evaluate(TOO_WIDE, "article *")
            page.set_viewport_size({"width": 375, "height": 740})
            faults = ["rawTeX", "directives", "mathErrors", "brokenImages", "overflow"]
            faults += ["wideOnAPhone", "wideOnALaptop"]
            failures += [f"{path.name}: {fault} {facts[fault]}" for fault in faults if facts[fault]]
            has_mathematics = path.parent == tmp_path / "site/book"
            if has_mathematics and not facts["equations"]:
                failures.append(f"{path.name}: no equation was typeset")
    for link in {
        link for facts in found.values() for link in facts["links"] if link.startswith("file:")
    }:
        target, _, anchor = link.partition("#")
        if not os.path.exists(url2pathname(urlsplit(target).path)) or (
            anchor and unquote(anchor) not in found[target]["ids"]
        ):
            failures.append(f"broken link {link}")
    assert not failures, "\n".join(failures)
    assert len(found) > 90 and not page.outside

    page.goto((tmp_path / "site/search.html").as_uri() + "?q=Halley")
    page.locator("ul.search a", has_text="Making it fast").first.wait_for()
