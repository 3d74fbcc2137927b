"""Makes the pictures of the report, of Neo4j Browser and of a notebook in docs/images, from the example.

Usage: python scripts/make_screenshots.py [FOLDER]

It needs Chromium and the `dev` extra, and uses a Neo4j of its own in a temporary folder.
"""

from __future__ import annotations

import io
import os
import sys
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

import hdag_graphdb as hdag  # noqa: E402
from hdag_graphdb.server.local import LocalServer  # noqa: E402
from hdag_graphdb.views.browser import STYLE  # noqa: E402
from hdag_graphdb.views.library import library  # noqa: E402
from tests.views.chromium import ABSENT, Tab, find_chromium, launched  # noqa: E402

SCALE = 1.5
SETTLING_MS = 5000
# Where to drag the nodes of the Pune clade, in pixels: one resolution on the left, the other on the right.
PUNE = {
    "C16T": (160, 400),
    "C16T G88A": (1010, 330),
    "A88G": (830, 620),
    "T1C": (585, 290),
    "Pune-2": (400, 160),
    "Pune-3": (585, 125),
    "Pune-5": (770, 160),
    "Pune-4": (585, 430),
    "Pune-6": (520, 550),
    "Pune-1": (480, 690),
}


def save(png: bytes, path: Path, margin: int = 20) -> None:
    """With a palette, which makes it a third of the size."""
    picture = ImageOps.expand(Image.open(io.BytesIO(png)).convert("RGB"), margin, "white")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def report(tab: Tab, dag: hdag.Dag, scratch: Path, folder: Path) -> None:
    dag.report(scratch / "report.html")
    page = tab.page
    page.goto((scratch / "report.html").as_uri())
    save(page.locator("#parsimony-plot img").screenshot(), folder / "report-parsimony.png")
    save(page.locator("#region-2").screenshot(), folder / "report-region.png")
    page.fill("#search", "Lima")
    page.locator("#search").blur()
    page.evaluate("document.getElementById('support-plot').hidden = true")
    save(page.locator("#consensus").screenshot(), folder / "report-consensus.png")


def browser(tab: Tab, dag: hdag.Dag, folder: Path) -> None:
    def newest(name: str, places: dict[str, tuple[int, int]]) -> None:
        tab.nodes()
        frame = tab.page.locator("[data-testid=frame]").first
        frame.get_by_title("Fullscreen").click()
        tab.page.wait_for_timeout(SETTLING_MS)
        frame.get_by_label("zoom-to-fit").click()
        if places:
            frame.get_by_title("Collapse the node properties display").click()
            frame.get_by_label("zoom-out").click()
            tab.page.wait_for_timeout(SETTLING_MS / 5)
        for index, (caption, _) in enumerate(tab.nodes() if places else ()):
            tab.page.wait_for_timeout(SETTLING_MS / 2)
            frame.locator("g.node circle.b-outline").nth(index).hover(force=True)
            tab.page.mouse.down()
            tab.page.mouse.move(*places[" ".join(caption.split())], steps=5)
            tab.page.mouse.up()
        tab.page.mouse.move(0, 0)
        tab.page.wait_for_timeout(SETTLING_MS / 5)
        save(tab.page.screenshot(), folder / name, margin=0)
        frame.get_by_title("Close fullscreen").click()

    tab.log_in(dag.browse(open=False), LocalServer().password())
    tab.run()
    newest("browser-first.png", {})
    tab.drop(STYLE)
    tab.page.wait_for_selector("[data-testid=styleResetButton]")
    tab.run(library()["show-clade"].filled({"dag": dag.name, "clade": ["Pune-1", "Pune-2"]}))
    tab.page.wait_for_selector("[data-testid=frame] >> text=alternatives within")
    newest("browser-clade.png", PUNE)


def main(folder: Path) -> None:
    if not find_chromium():
        sys.exit(ABSENT)
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.pop("NEO4J_URI", None)
        os.environ["HDAG_HOME"] = scratch
        try:
            with hdag.connect() as db, launched() as chromium:
                dag = db[db.analyze(ROOT / "examples" / "outbreak.nhx")["name"]]
                (folder / "notebook-history.svg").write_text(f"{dag.best()._repr_svg_()}\n", encoding="utf-8")
                report(Tab(chromium, 900, 900, SCALE), dag, Path(scratch), folder)
                browser(Tab(chromium, 1150, 760, SCALE), dag, folder)
        finally:
            LocalServer().stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs" / "images")
