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

_SHOPTWIN = (sys.executable, "-m", "shoptwin")
_QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
_CHART = "document.querySelector('#gantt .js-plotly-plot')"
_NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
_DRAWINGS = 3
_ZOOMS_TO_ROWS = (100, 60, 20)


def open_plan_tab(page: Page) -> None:
    page.locator(".tabs").get_by_text("Plan", exact=True).click()


def draw_seconds(page: Page) -> float:
    """Return the time from a reload of the whole page to the chart's first frame."""
    began = time.perf_counter()
    page.reload()
    open_plan_tab(page)
    page.wait_for_function(f"{_CHART}?._fullData?.length > 1")
    page.evaluate(_NEXT_FRAME)
    return time.perf_counter() - began


def zoom_seconds(page: Page, rows: int) -> float:
    """Return the time that it takes to zoom in on the chart's first so many rows."""
    zoom = f"Plotly.relayout({_CHART}, {{'yaxis.range': [{rows}, 0]}})"
    began = time.perf_counter()
    page.evaluate(f"{zoom}.then(() => {_NEXT_FRAME})")
    return time.perf_counter() - began


def measure(url: str, plant: Path) -> dict[str, float]:
    """Upload a plant to the app and plan it, and return the median seconds of each step."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.set_default_timeout(25_000)
        page.goto(url)
        page.set_input_files("#upload input", plant)
        page.get_by_text("is in order").wait_for()
        open_plan_tab(page)
        page.fill("#seconds", "1")
        page.click("#make-plan")
        page.get_by_text("The plan ends").wait_for()
        return {
            "Drawing": median(draw_seconds(page) for _ in range(_DRAWINGS)),
            "Zooming": median(zoom_seconds(page, rows) for rows in _ZOOMS_TO_ROWS),
        }


def announced_url(server: subprocess.Popen[str]) -> str:
    """Wait until the server says where it listens."""
    for line in server.stderr or ():
        if found := re.search(r"http://\S+/", line):
            return found[0]
    sys.exit("The server stopped before it listened.")


def measure_served(plant: Path, data_folder: Path) -> dict[str, float]:
    """Measure against a server of its own, on a free port."""
    command = [*_SHOPTWIN, "serve", "--port", "0", "--data", str(data_folder)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            return measure(announced_url(server), plant)
        finally:
            server.kill()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        plant = Path(folder) / "week.json"
        subprocess.run([*_SHOPTWIN, "generate", "witsen", plant, "--seed", "1"], check=True)
        times = measure_served(plant, Path(folder))
    print_table(("Step", "Seconds"), ((step, f"{seconds:.2f}") for step, seconds in times.items()))


if __name__ == "__main__":
    main()
