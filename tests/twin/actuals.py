"""The floor's state as the files that a user would send."""

from optimizer.model.state import Actual
from scenarios.files.writing import Output, as_csv
from scenarios.times import as_cell
from shoptwin import read_state

_COLUMNS = Actual._fields[: Actual._fields.index("planned_start")]


def state_tables(plant, state):
    """Return the tables `actuals` and `events` that read back as this state."""
    clock = plant.clock
    now = as_cell(state.now, clock)
    work = [
        row._replace(
            setup_start=as_cell(row.setup_start, clock),
            start=as_cell(row.start, clock),
            end=as_cell(row.end, clock),
            ready=as_cell(row.ready, clock),
        )[: len(_COLUMNS)]
        for row in state.work
    ]
    events = [
        (now, "breakdown", name, until - state.now) for name, until in state.down_until.items()
    ]
    # A cancelled order may have finished its started work since, so the news is dated early.
    events += [(as_cell(0, clock), "cancel", order, None) for order in sorted(state.cancelled)]
    events += [
        (as_cell(0, clock), "due", order, as_cell(due, clock)) for order, due in state.due.items()
    ]
    return {
        "actuals": Output(_COLUMNS, work),
        "events": Output(("time", "event", "target", "value"), events),
    }


def write_state(plant, state, folder):
    for name, table in state_tables(plant, state).items():
        (folder / f"{name}.csv").write_bytes(as_csv(table))
    return read_state(plant, folder / "actuals.csv", state.now, folder / "events.csv")


def state_from(builder, rows, now, folder, events=""):
    (folder / "actuals.csv").write_text(
        f"order,step,machine,setup_start,start,end,remaining,quantity_done\n{rows}"
    )
    (folder / "events.csv").write_text(f"time,event,target,value\n{events}")
    return read_state(builder.build(), folder / "actuals.csv", now, folder / "events.csv")
