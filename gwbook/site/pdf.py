"""One PDF of the whole book, printed by headless Chromium so that no LaTeX is needed."""

import os
import posixpath
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from jinja2 import Template

from gwlib.errors import InputError

PDF_NAME = "gwlib.pdf"
# Chrome comes first because Ubuntu 24.04 allows it a sandbox, and denies one to a bare Chromium.
_BROWSERS = ("google-chrome", "google-chrome-stable", "chromium", "chromium-browser", "chrome")
_TIMEOUT_SECONDS = 600
_SCREEN_ONLY = (
    "script, details.hide, .links, .headerlink, .only-dark, .toctree-wrapper, .screen-only"
)


class NotPrinted(InputError):
    """The browser failed, though the site itself is sound."""


def find_chromium() -> str:
    """The browser that prints the PDF: ``GWLIB_CHROMIUM`` if set, else one on the PATH."""
    chosen = os.environ.get("GWLIB_CHROMIUM")
    for name in [chosen] if chosen else _BROWSERS:
        if path := shutil.which(name):
            return path
    if chosen:
        raise InputError(f"GWLIB_CHROMIUM is {chosen!r}, which is not a program that can be run")
    raise InputError(
        "--pdf needs Chromium or Chrome, and none is on the PATH; install one, "
        "or set GWLIB_CHROMIUM to the path of its program"
    )


def write_pdf(
    site: Path, parts: Sequence[tuple[str, list[str]]], template: Path, **context: Any
) -> None:
    """Join the built pages of ``parts``, each a title and its pages, and print them."""
    included = {page for _, pages in parts for page in pages}
    chapters = [(title, [_chapter(site, p, included) for p in pages]) for title, pages in parts]
    document = Template(template.read_text(encoding="utf-8"), autoescape=True)
    joined = site / "print.html"
    joined.write_text(document.render(parts=chapters, **context), encoding="utf-8")
    _print(joined, site / PDF_NAME)
    joined.unlink()


def _chapter(site: Path, page: str, included: set[str]) -> dict[str, str]:
    html = (site / f"{page}.html").read_text(encoding="utf-8")
    body = html[html.index('<article class="bd-article"') : html.rindex("</article>")]
    article = BeautifulSoup(body, "html.parser")

    def from_root(address: str) -> str:
        return posixpath.normpath(posixpath.join(posixpath.dirname(page), address))

    for element in article.select(_SCREEN_ONLY):
        element.extract()
    for element in article.select("details"):
        element["open"] = ""
    for element in article.select("[id]:not(svg *)"):
        element["id"] = f"{page}--{element['id']}"
    for image in article.select("img:not([src^='data:'])"):
        image["src"] = from_root(str(image["src"]))
    for anchor in article.select("a[href]:not([href*=':'])"):
        path, _, fragment = str(anchor["href"]).partition("#")
        target = from_root(path).removesuffix(".html") if path else page
        if target in included:
            anchor["href"] = f"#{target}--{fragment}"
        else:
            anchor.unwrap()  # it would point into the folder of whoever built the book
    title = article.select_one("h1")
    return {"id": f"{page}--", "title": title.get_text() if title else page, "html": str(article)}


def _print(page: Path, pdf: Path) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [
            find_chromium(),
            "--headless",
            "--disable-gpu",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--no-first-run",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={profile}",
            # Virtual time stands still while the page works, so this waits for the mathematics.
            "--virtual-time-budget=60000",
            "--no-pdf-header-footer",
            "--generate-pdf-document-outline",
            f"--print-to-pdf={pdf}",
            page.resolve().as_uri(),
        ]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.insert(1, "--no-sandbox")  # Chromium will not start as root with it
        try:
            done = subprocess.run(
                command, capture_output=True, text=True, errors="replace", timeout=_TIMEOUT_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise NotPrinted(f"{command[0]} printed no PDF in {_TIMEOUT_SECONDS} s") from None
        except OSError as error:
            raise NotPrinted(f"{command[0]} could not be started: {error.strerror}") from None
    if done.returncode or not pdf.exists() or not pdf.read_bytes().rstrip().endswith(b"%%EOF"):
        raise NotPrinted(f"{command[0]} could not print the PDF\n{done.stderr[-2000:]}".strip())
