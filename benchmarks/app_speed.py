"""How long the web app takes to draw the mattress week's Gantt chart, and to zoom it."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.common import print_table

_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
_CHART = "document.querySelector('#gantt .js-plotly-plot')"
_NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
_ZOOM = f"Plotly.relayout({_CHART}, {{'yaxis.range': [ROWS, 0]}}).then(() => {_NEXT_FRAME})"


def draw_seconds(page: Page) -> float:
    """From a reload of the whole page to the chart's first frame."""
    began = time.perf_counter()
    page.reload()
    page.locator(".tabs").get_by_text("Plan", exact=True).click()
    page.wait_for_function(f"{_CHART}?._fullData?.length > 1")
    page.evaluate(_NEXT_FRAME)
    return time.perf_counter() - began


def zoom_seconds(page: Page, rows: int) -> float:
    began = time.perf_counter()
    page.evaluate(_ZOOM.replace("ROWS", str(rows)))
    return time.perf_counter() - began


def measure(address: str, plant: Path) -> list[tuple[str, float]]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(25_000)
        page.goto(address)
        page.set_input_files("#upload input", plant)
        page.get_by_text("is in order").wait_for()
        page.locator(".tabs").get_by_text("Plan", exact=True).click()
        page.fill("#seconds", "1")
        page.click("#make-plan")
        page.get_by_text("The plan ends").wait_for()
        return [
            ("Drawing", median(draw_seconds(page) for _ in range(3))),
            ("Zooming", median(zoom_seconds(page, rows) for rows in (100, 60, 20))),
        ]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plant, command = Path(folder) / "week.json", [sys.executable, "-m", "shoptwin"]
        subprocess.run([*command, "generate", "witsen", plant, "--seed", "1"], check=True)
        serve = [*command, "serve", "--port", "0", "--data", folder]
        with subprocess.Popen(serve, stderr=subprocess.PIPE, text=True) as server:
            try:
                found = (re.search(r"http://\S+/", line) for line in server.stderr or ())
                rows = measure(next(filter(None, found))[0], plant)
            finally:
                server.kill()
    print_table(("Step", "Seconds"), ((name, f"{value:.2f}") for name, value in rows))


if __name__ == "__main__":
    main()
