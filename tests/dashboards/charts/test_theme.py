"""Dated charts show the plant's wall clock, in whatever time zone they are viewed."""

from datetime import datetime

import pytest

from dashboards.charts.gantt import gantt
from dashboards.charts.simulations import work_in_progress_chart
from dashboards.page import Page, Section
from optimizer.model.state import ShopState
from shoptwin import simulate
from tests.plants import one_machine, plan_of

READ_DRAWN_TIMES = """() => {
  const [gantt, wip] = document.querySelectorAll(".chart");
  const timesAcross = (chart, element) => {
    const axis = chart._fullLayout.xaxis;
    const box = element.getBBox();
    return [box.x, box.x + box.width].map(pixel => axis.p2d(pixel));
  };
  const now = gantt.querySelector(".shapelayer path").getBBox().x;
  const due = gantt.querySelector(".scatterlayer .point").transform.baseVal[0].matrix.e;
  const axis = gantt._fullLayout.xaxis;
  return {
    bars: [...gantt.querySelectorAll(".bars path")].flatMap(bar => timesAcross(gantt, bar)),
    now: [axis.p2d(now - axis._offset)],
    due: [axis.p2d(due)],
    wip: wip._fullLayout.xaxis.range,
  };
}"""
"""Turns the pixels that were drawn back into the times that the axis shows there."""


def to_the_half_hour(text):
    """A pixel is under a minute wide here, and every time in these plants is a whole half hour."""
    moment = datetime.fromisoformat(text)
    half_hours = round((moment.hour * 60 + moment.minute) / 30)
    return f"{moment:%m-%d} {half_hours // 2:02}:{half_hours % 2 * 30:02}"


@pytest.mark.parametrize("viewer", ["Europe/Oslo", "America/Chicago"])
def test_every_viewer_sees_the_plants_own_hours(browser, tmp_path, viewer):
    # Clocks skip from 02:00 to 03:00 on 14 March in Chicago, and on 28 March in Oslo.
    nights = {
        "03-14": ["00:30", "02:30", "02:30", "05:30"],
        "03-28": ["00:30", "03:30", "03:30", "06:30"],
    }
    with browser.new_context(timezone_id=viewer) as context:
        page = context.new_page()
        for day, hours in nights.items():
            start = datetime.fromisoformat(f"2027-{day} 00:30")
            builder = one_machine(120, start=start, timezone="Europe/Oslo")
            builder.add_step("long", 1, "M", 180)
            builder.add_order("O2", "long", due=datetime.fromisoformat(f"2027-{day} 08:00"))
            plant = builder.build()
            plan = plan_of(("O1", 1, "M", 0, 120), ("O2", 1, "M", 120, 300))
            charts = [
                gantt(plant, plan, by_order=True, state=ShopState(now=60)),
                work_in_progress_chart(simulate(plant, plan, replications=1)),
            ]
            sections = [Section("", figures=[chart]) for chart in charts]
            path = tmp_path / f"{day}.html"
            path.write_bytes(Page("", "", [], sections).render())
            page.goto(path.as_uri(), timeout=90_000)
            page.wait_for_selector(".chart .js-line", state="attached")
            drawn = page.evaluate(READ_DRAWN_TIMES)
            assert {name: list(map(to_the_half_hour, times)) for name, times in drawn.items()} == {
                "bars": [f"{day} {hour}" for hour in hours],
                "now": [f"{day} 01:30"],
                "due": [f"{day} 08:00"],
                "wip": [f"{day} 00:30", f"{day} {hours[-1]}"],
            }


def test_a_bar_in_the_hour_that_repeats_keeps_its_length():
    # It runs from 02:45 summer time to 02:15 winter time.
    plant = one_machine(30, start=datetime(2027, 10, 31), timezone="Europe/Oslo").build()
    (work,) = gantt(plant, plan_of(("O1", 1, "M", 165, 195)))["data"]
    assert (work["base"], work["x"]) == (["2027-10-31 02:45:00"], [30 * 60_000])
    assert "02:45 to Sun 31 Oct 02:15" in work["hovertext"][0]
