"""A planner's day in the web app, in a real browser against a real server on loopback."""

import json
import re
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from dashboards.app.revisions import Revisions
from shoptwin import read_plan, read_plant
from tests.dashboards.conftest import shoot

expect.set_options(timeout=90_000)


class Server:
    """`shoptwin serve` in a process of its own. A restart keeps the port and the folder."""

    def __init__(self, folder):
        self.folder = folder
        self.port = "0"

    def start(self):
        log = self.folder / "log"
        arguments = ["serve", "--port", self.port, "--data", self.folder]
        with log.open("w") as file:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "shoptwin", *arguments], stderr=file
            )
        while not (found := re.search(r"http://127\.0\.0\.1:(\d+)/", log.read_text())):
            assert self.process.poll() is None, log.read_text()
            time.sleep(0.1)
        self.address = found[0]
        self.port = found[1]

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    running = Server(tmp_path_factory.mktemp("app"))
    running.start()
    yield running
    running.kill()


def tab(page, name):
    page.locator(".tabs").get_by_text(name, exact=True).click()


def choose(page, name, option):
    page.click(f"#{name}")
    page.get_by_role("option", name=option, exact=True).click()


def until_new_revision(page, action):
    before = page.url
    action()
    page.wait_for_url(lambda url: url != before)


def planned_tiles(page, server):
    page.goto(server.address)
    until_new_revision(page, page.get_by_role("button", name="Tiles").click)
    tab(page, "Plan")
    page.fill("#seconds", "0.5")
    until_new_revision(page, lambda: page.click("#make-plan"))
    expect(page.locator("#plan-answer")).to_contain_text("The plan ends on")
    return page


def revision(page, server):
    return Revisions(server.folder).get(page.url.partition("=")[2])


def upload(page, selector, name, content):
    page.set_input_files(
        f"{selector} input", {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
    )


def test_an_upload_shows_its_problems_by_row_and_opens_once_mended(new_page, server):
    page = new_page()
    page.goto(server.address)
    expect(page.locator("#plant-summary")).to_contain_text("Welcome")
    shoot(page, "welcome")
    tables = {
        "machines": [{"machine": "<i>Saw</i>"}],
        "routings": [{"product": "P", "step": 1, "machine": "Sow", "time": "soon"}],
        "orders": [{"order": "<script>alert(1)</script>", "product": "P"}],
    }
    upload(page, "#upload", "mine.json", json.dumps(tables))
    expect(page.locator(".problems li")).to_have_text(
        [re.compile("routings, row 1, column time"), re.compile("routings, row 1, column machine")]
    )
    shoot(page, "problems")
    tables["routings"][0] |= {"machine": "*", "time": 5}
    upload(page, "#upload", "mine.json", json.dumps(tables))
    expect(page.locator("#plant-summary")).to_contain_text("mine is in order")
    tab(page, "Plan")
    page.click("#make-plan")
    expect(page.locator("#gantt .ytick")).to_have_text(["<i>Saw</i>"])


def point_at_first_bar(page):
    """Move the mouse onto the first bar of work, and return the order that its label names.

    Plotly takes a click only where it already shows a label, and a redraw removes the label.
    """
    bar = page.locator("#gantt .trace.bars").nth(1).locator(".point path").first
    label = page.locator("#gantt .hovertext")
    for _ in range(30):
        page.locator("#gantt").scroll_into_view_if_needed()
        box = bar.bounding_box()
        page.mouse.move(0, 0)
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
        page.wait_for_timeout(500)
        if label.count():
            break
    return re.search(r"F-\d+", label.text_content())[0]


def test_plan_watch_stop_read_and_pin(new_page, server):
    page = new_page()
    page.goto(server.address)
    until_new_revision(page, page.get_by_role("button", name="Furniture").click)
    expect(page.locator("#plant-summary")).to_contain_text("36 orders")
    shoot(page, "plant")
    tab(page, "Plan")
    page.fill("#seconds", "600")
    page.click("#make-plan")
    page.wait_for_function(
        "new Set(document.querySelector('#trace .js-plotly-plot')?.data?.[0].y).size > 2"
    )
    shoot(page, "planning")
    until_new_revision(page, lambda: page.click("#stop"))
    expect(page.locator("#gantt .legendtext")).to_contain_text(["Closed", "Work", "Setup"])
    expect(page.locator("#gantt .xtick").first).to_contain_text("Sep")
    shoot(page, "plan")

    order = point_at_first_bar(page)
    page.mouse.down()
    page.mouse.up()
    expect(page.locator("#order-story .legendtext").first).to_have_text("Own work")
    expect(page.locator("#order-story h2")).to_contain_text(order)
    shoot(page, "order")

    choose(page, "pin-machine", "Saw 2")
    page.fill("#pin-start", "2027-09-08 09:00")
    until_new_revision(page, lambda: page.click("#pin"))
    (pinned,) = (row for row in revision(page, server).plan if row.key == (order, "Saw"))
    # The plant starts on 6 September at 06:30.
    assert (pinned.machine, pinned.start) == ("Saw 2", 2 * 24 * 60 + 150)

    choose(page, "rows", "By order")
    expect(page.locator("#gantt .ytick")).to_have_count(36)
    shoot(page, "by-order")
    span = (
        "(() => { const axis = document.querySelector('#gantt "
        ".js-plotly-plot')._fullLayout.xaxis; "
        "return axis.r2l(axis.range[1]) - axis.r2l(axis.range[0]) })()"
    )
    whole = page.evaluate(span)
    box = page.locator("#gantt .nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 450, box["y"] + 250, steps=5)
    page.mouse.up()
    page.wait_for_function(f"{span} < {whole / 2}")


def test_stress_cancel_replay_and_download(new_page, server, tmp_path):
    page = planned_tiles(new_page(), server)
    tab(page, "Risk")
    choose(page, "policy", "Replan on disruptions")
    page.click("#stress")
    expect(page.locator("#activity")).to_contain_text("Simulating reactive")
    page.click("#stop")
    expect(page.locator("#progress")).to_be_hidden()
    expect(page.locator("#risk-result .empty")).to_be_visible()

    page.fill("#replications", "3")
    page.click("#stress")
    expect(page.locator("#risk-result .answer")).to_contain_text("of 36 orders to be late")
    chances = [
        int(cell.rstrip("%"))
        for cell in page.locator("#risk-result td:nth-child(6)").all_inner_texts()
    ]
    assert len(chances) == 36
    assert chances == sorted(chances)
    shoot(page, "risk")

    tab(page, "Replay")
    expect(page.locator("#snapshot .state")).to_have_count(8)
    expect(page.locator("#snapshot")).to_contain_text("Working T-")
    shoot(page, "replay")
    page.get_by_role("slider").press("Home")
    expect(page.locator("#moment-label")).to_have_text("The floor at Mon 01 Mar 06:00")
    expect(page.locator("#snapshot")).to_contain_text("Queue of")
    page.get_by_role("slider").press("End")
    expect(page.locator("#snapshot")).to_contain_text("the last at")

    tab(page, "Download")
    shoot(page, "download")
    for name, file in (
        ("workbook", "plant.xlsx"),
        ("plan", "plan.xlsx"),
        ("report", "report.html"),
    ):
        with page.expect_download() as download:
            page.click(f"#get-{name}")
        download.value.save_as(tmp_path / file)
    assert (
        read_plan(tmp_path / "plan.xlsx", read_plant(tmp_path / "plant.xlsx"))
        == revision(page, server).plan
    )
    assert "Under reactive" in (tmp_path / "report.html").read_text()


def test_news_from_the_floor_changes_nothing_until_accepted(new_page, server):
    page = planned_tiles(new_page(), server)
    before = revision(page, server)
    first = next(row for row in before.plan if row.step == "Press")
    tab(page, "Replan")
    page.fill("#now", "2027-03-01 09:00")
    upload(
        page,
        "#actuals",
        "actuals.csv",
        "order,step,machine,start,end,badge\n"
        f"{first.order},Press,{first.machine},2027-03-01 08:00,,17\n",
    )
    expect(page.locator("#actuals-label")).to_have_text("actuals.csv")
    page.click("#propose")
    expect(page.locator("#proposal")).to_contain_text("What changes on each machine")
    expect(page.locator("#proposal .notes")).to_contain_text("'badge' is ignored")
    page.click("#reject")
    expect(page.locator("#decision")).to_be_hidden()
    assert revision(page, server).id == before.id

    page.reload()
    page.fill("#now", "2027-03-02 10:00")
    choose(page, "down-machine", "Press 1")
    page.fill("#down-for", "10 h")
    choose(page, "rush-product", "Metro Sage 30x60")
    page.fill("#rush-quantity", "500")
    page.fill("#rush-due", "2027-03-03")
    page.click("#propose")
    expect(page.locator("#proposal-answer")).to_contain_text("Replanning lowers the objective")
    shoot(page, "replan")
    until_new_revision(page, lambda: page.click("#accept"))
    plan = revision(page, server).plan
    now = 28 * 60
    begun = {(row.key, row.machine) for row in before.plan if row.start < now}
    assert begun
    assert {(row.key, row.machine) for row in plan if row.start < now} == begun
    assert not any(now <= row.start < now + 600 for row in plan if row.machine == "Press 1")
    assert sum(row.order == "Rush 1" for row in plan) == 3
    expect(page.locator("#gantt .legendtext").last).to_have_text("Breakdown")
    tab(page, "Risk")
    page.click("#stress")
    expect(page.locator("#risk-result .answer")).to_contain_text("of 37 orders")


def test_what_if_from_a_form(new_page, server):
    page = planned_tiles(new_page(), server)
    tab(page, "What if")
    choose(page, "change", "Remove the machine")
    choose(page, "target", "Kiln A")
    page.click("#compare")
    expect(page.locator("#what-if-result tbody tr").last).to_contain_text(
        re.compile("Without Kiln A.*worse.*Kiln B")
    )
    shoot(page, "what-if")


def test_two_tabs_and_a_restart_lose_nothing(new_page, server):
    pages = [planned_tiles(new_page(loses_server=True), server), new_page(loses_server=True)]
    pages[1].goto(pages[0].url)
    for page, machine in zip(pages, ("Press 1", "Press 2"), strict=True):
        tab(page, "Plan")
        choose(page, "order", "T-4101")
        expect(page.locator("#pin-step")).to_contain_text("Press")
        choose(page, "pin-machine", machine)
        until_new_revision(page, lambda page=page: page.click("#pin"))
    server.kill()
    server.start()
    for page, machine in zip(pages, ("Press 1", "Press 2"), strict=True):
        page.reload()
        choose(page, "order", "T-4101")
        expect(page.locator("#order-story tbody tr").first).to_contain_text(machine)
    fresh = new_page()
    fresh.goto(server.address)
    expect(fresh.get_by_role("link", name="Pinned order T-4101")).to_have_count(2)
