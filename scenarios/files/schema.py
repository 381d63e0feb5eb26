"""The tables and their columns: what each holds, and whether it is required."""

from enum import Enum, auto
from typing import NamedTuple

from optimizer.errors import InputError

FORMAT_VERSION = 2
"""The latest version of the plant tables. Plans, results and studies are still in version 1."""
TURN_ON = f"set format_version to {FORMAT_VERSION} in the plant's settings."
"""Ends a note on something that a plant's stated version does not have."""


class Kind(Enum):
    """What a column holds, which decides how its cells are read."""

    TEXT = auto()
    NUMBER = auto()
    DURATION = auto()
    """A number in the plant's time unit, or a length of time with its own unit."""
    INSTANT = auto()
    """A date, or the duration since time 0."""
    DUE = auto()
    """An instant, where a date with no time means the end of that day."""
    FLAG = auto()
    """Yes or no."""
    DAYS = auto()
    """A list of weekdays, ranges of them, and dates."""
    TIME_OF_DAY = auto()
    RANDOM_NUMBER = auto()
    """A number, or a distribution of numbers."""
    RANDOM_DURATION = auto()
    """A duration, or a distribution of durations."""
    RATE = auto()
    """Units an hour: a plain number, or one with its own time, such as `120/h` or `2/min`."""
    COST_RATE = auto()
    """The cost of one time unit, or one with its own time, such as `90/h`."""
    COUNT = auto()
    """A whole number, or the word `unlimited`."""
    DATE = auto()
    """A whole day."""
    RAW = auto()
    """Its meaning depends on another cell of the row."""


class Column(NamedTuple):
    """A column that a table may have.

    Attributes:
        name: Its heading. In a plant table, this also names an argument of the builder's method.
        kind: What it holds.
        help: The comment on its heading in a workbook.
        required: Whether the table must have it, with no blank cell.
        since: The first format version that has it.
    """

    name: str
    kind: Kind
    help: str = ""
    required: bool = False
    since: int = 1


def _required(name: str, kind: Kind, help: str) -> Column:
    return Column(name, kind, help, required=True)


def _added(name: str, kind: Kind, help: str, required: bool = False) -> Column:
    """Return a column that came with format version 2."""
    return Column(name, kind, help, required, since=2)


_MACHINES = _required("machine", Kind.TEXT, "A machine, a stage (all its machines) or *.")
_CREW = Column("crew", Kind.TEXT, "The crew that does it, from the crews table.")
_OPERATION = (
    _required("order", Kind.TEXT, "The order."),
    _required("step", Kind.TEXT, "The step."),
    _required("machine", Kind.TEXT, "The machine."),
)

PLANT_TABLES: dict[str, tuple[Column, ...]] = {
    "machines": (
        _required("machine", Kind.TEXT, "The machine's name."),
        Column("stage", Kind.TEXT, "A name for a group of machines. Other tables may use it."),
        Column(
            "calendar", Kind.TEXT, "Its working hours, from the shifts table. Blank: always open."
        ),
        Column("available_from", Kind.INSTANT, "When it is free of earlier work."),
        Column("initial_family", Kind.TEXT, "The family that it is set up for at time 0."),
        _added(
            "count", Kind.COUNT, "So many equal machines, or unlimited for a supplier or a yard."
        ),
        _added("speed", Kind.NUMBER, "Such as 85%. Processing times are divided by it."),
        _added("batch_capacity", Kind.NUMBER, "For an oven or a vat: the most load in one batch."),
        _added("cost_rate", Kind.COST_RATE, "The cost of processing, such as 90/h."),
    ),
    "routings": (
        _required("product", Kind.TEXT, "The product."),
        _required(
            "step", Kind.TEXT, "The step's name or number. One row for each machine that can do it."
        ),
        _MACHINES,
        Column("time", Kind.DURATION, "Time for the whole order, whatever its quantity."),
        Column("time_per_unit", Kind.DURATION, "Time added for each unit of the order's quantity."),
        Column("family", Kind.TEXT, "What setups depend on. Blank: the product."),
        Column("lag", Kind.DURATION, "Wait before the next step. A negative one starts it early."),
        Column("overlap", Kind.NUMBER, "Share to be done before the next step may start, 0 to 1."),
        Column("after", Kind.TEXT, "Earlier steps. Blank: the step before. none: no predecessor."),
        Column(
            "release", Kind.DURATION, "Holds the step back for this long after the order's release."
        ),
        _added("rate", Kind.RATE, "Units made, such as 120/h, in place of time_per_unit."),
        _added("per_cycle", Kind.NUMBER, "Units made at once. time_per_unit is then for a cycle."),
        _added("pauses", Kind.FLAG, "no if it must fit into one open period. Blank: yes."),
        _added("max_wait", Kind.DURATION, "The longest wait from its end to the next start."),
        _added("crew", Kind.TEXT, "Who must be there. One row for each crew that can do it."),
        _added("crew_size", Kind.NUMBER, "How many. 0.5: one tends two machines. Blank: 1."),
        _added("tool", Kind.TEXT, "The mould or die that it holds, from the tools table."),
        _added("load", Kind.NUMBER, "Room taken in a batch, whatever the quantity."),
        _added("load_per_unit", Kind.NUMBER, "Room added for each unit. Both blank: a load of 1."),
        _added("max_time", Kind.DURATION, "The longest that it may stay in a batch."),
    ),
    "orders": (
        _required("order", Kind.TEXT, "The order's name or number."),
        _required("product", Kind.TEXT, "A product from the routings table."),
        Column("quantity", Kind.NUMBER, "Units to make. Blank: 1."),
        Column("release", Kind.INSTANT, "Not to be started before this."),
        Column("due", Kind.DUE, "A date with no time means the end of that day."),
        Column("weight", Kind.NUMBER, "How much the order counts in the objective. Blank: 1."),
        Column("after", Kind.TEXT, "Orders that must be complete first."),
        Column(
            "known_at", Kind.INSTANT, "When the planner learns of it. For rush orders in the twin."
        ),
        _added("at_step", Kind.TEXT, "The first step still to do. Blank: all of them."),
        _added("customer", Kind.TEXT, "A name to show and filter by."),
        _added("lot_size", Kind.NUMBER, "Splits it into lots of so many units. Blank: one lot."),
    ),
    "setups": (
        _MACHINES,
        _required(
            "from",
            Kind.TEXT,
            "The family before, * for any other, or (start) for an unused machine.",
        ),
        _required("to", Kind.TEXT, "The family after, or * for any other."),
        _required("time", Kind.DURATION, "How long the changeover takes."),
        Column("anticipatory", Kind.FLAG, "no if the setup has to wait for the order. Blank: yes."),
        Column("attribute", Kind.TEXT, "An extra routings column to match in place of the family."),
        _CREW,
        _added("cost", Kind.NUMBER, "What the changeover costs."),
    ),
    "shifts": (
        _required("calendar", Kind.TEXT, "The calendar's name. One row for each shift."),
        _required("days", Kind.DAYS, "Such as Mon-Fri, or a date for overtime."),
        _required("from", Kind.TIME_OF_DAY, "Such as 06:00."),
        _required("to", Kind.TIME_OF_DAY, "Such as 14:00. A night shift ends on the next day."),
        _added("every", Kind.DURATION, "Repeats the dates, such as 8 days for a rotating shift."),
        _added("until", Kind.DUE, "The last day on which they repeat. Blank: for ever."),
    ),
    "downtime": (
        _MACHINES,
        _required("start", Kind.INSTANT, "When the planned stop begins."),
        _required("end", Kind.INSTANT, "When it ends."),
        _added("every", Kind.DURATION, "Repeats the stop, such as 1 week for weekly cleaning."),
        _added("until", Kind.DUE, "The last day on which it repeats. Blank: for ever."),
    ),
    "holidays": (
        _added("from", Kind.DATE, "The first closed day.", required=True),
        _added("to", Kind.DATE, "The last closed day. Blank: just one day."),
        _added("calendar", Kind.TEXT, "The calendar that is closed. Blank: the whole plant."),
    ),
    "holds": (
        _added("order", Kind.TEXT, "The order.", required=True),
        _added("step", Kind.TEXT, "The step that waits for a delivery.", required=True),
        _added("until", Kind.INSTANT, "When it may start.", required=True),
    ),
    "fixed": (*_OPERATION, Column("start", Kind.INSTANT, "Blank: only the machine is fixed.")),
    "settings": (
        _required("key", Kind.TEXT, "The setting."),
        Column("value", Kind.RAW, "Its value. Blank: the default."),
    ),
    "variability": (
        _MACHINES,
        _required("what", Kind.TEXT, "processing, setup or lag."),
        _required(
            "factor", Kind.RANDOM_NUMBER, "Multiplies planned times, such as lognormal(1, 0.15)."
        ),
    ),
    "failures": (
        _MACHINES,
        _required(
            "time_between",
            Kind.RANDOM_DURATION,
            "Time to the next failure, such as exponential(40 h).",
        ),
        _required(
            "repair", Kind.RANDOM_DURATION, "Time to repair, such as lognormal(90 min, 0.5)."
        ),
        Column("clock", Kind.TEXT, "busy (default) or calendar: the time that wears the machine."),
        Column("on_failure", Kind.TEXT, "resume (default) or restart."),
        _CREW,
    ),
    "events": (
        _required("time", Kind.INSTANT, "When it happens."),
        _required("event", Kind.TEXT, "breakdown, cancel or due."),
        _required("target", Kind.TEXT, "The machine or the order."),
        Column("value", Kind.RAW, "The length of the breakdown, or the new due date."),
    ),
    "arrivals": (
        _required("product", Kind.TEXT, "The product that random new orders are for."),
        _required(
            "time_between", Kind.RANDOM_DURATION, "Time between them, such as exponential(6 h)."
        ),
        Column("quantity", Kind.RANDOM_NUMBER, "Their quantity. Blank: 1."),
        Column("due_in", Kind.RANDOM_DURATION, "Time from arrival to due date."),
        Column("until", Kind.INSTANT, "When they stop. Blank: the last due date."),
        _added("lot_size", Kind.NUMBER, "Splits each into lots of so many units."),
    ),
    "crews": (
        _required("crew", Kind.TEXT, "The crew's name."),
        _required("size", Kind.NUMBER, "How many people are there at once."),
        Column("calendar", Kind.TEXT, "Its working hours, from the shifts table."),
    ),
    "tools": (
        _added("tool", Kind.TEXT, "The name of a mould, die or fixture.", required=True),
        _added("count", Kind.NUMBER, "How many of it there are.", required=True),
    ),
    "buffers": (
        _required("stage", Kind.TEXT, "The stage that the buffer is in front of."),
        _required("capacity", Kind.NUMBER, "How many operations can wait there."),
    ),
}
REQUIRED_TABLES = ("machines", "routings", "orders")

_SETUP_START = Column("setup_start", Kind.INSTANT, "When the setup begins.")
_LOT = _added("lot", Kind.TEXT, "The lot's number, if the order is split.")
TABLES = {
    **PLANT_TABLES,
    "plan": (
        *_OPERATION,
        _SETUP_START,
        _required("start", Kind.INSTANT, "When processing begins."),
        _required("end", Kind.INSTANT, "When it ends."),
        _added("crew", Kind.TEXT, "Who is there during processing. Blank: nobody is needed."),
        _LOT,
    ),
    "actuals": (
        *_OPERATION,
        _SETUP_START,
        Column("start", Kind.INSTANT, "Blank: still in setup."),
        Column("end", Kind.INSTANT, "Blank: still running."),
        Column("remaining", Kind.DURATION, "Working time still needed."),
        Column("quantity_done", Kind.NUMBER, "Units of the order, or lot, finished so far."),
        Column(
            "ready", Kind.INSTANT, "When the next step could start, where a lag or overlap applies."
        ),
        _added("crew", Kind.TEXT, "Who did it, where the step has several crews."),
        _LOT,
    ),
}
"""The plant's tables, and those that come in files of their own."""

SETTINGS = {
    "name": Kind.TEXT,
    "description": Kind.TEXT,
    "time_unit": Kind.TEXT,
    "resolution": Kind.DURATION,
    "start": Kind.INSTANT,
    "timezone": Kind.TEXT,
    "setups_pause": Kind.FLAG,
    "objective": Kind.TEXT,
    "encoding": Kind.TEXT,
    "decimal": Kind.TEXT,
    "date_order": Kind.TEXT,
    "headings": Kind.TEXT,
    "format_version": Kind.NUMBER,
}

SYNONYMS = {"duedate": "due", "qty": "quantity", "releasedate": "release", "setting": "key"}
"""Other headings, without spaces or capitals, and the column that each stands for."""

JSON_KEYS = {
    ("machines", "capacity"): "batch_capacity",
    ("machines", "cost"): "cost_rate",
    ("routings", "size"): "load",
}
"""By table, short keys that only a JSON plant may have, and the column that each stands for.

Programs write JSON. In a planner's sheets, these words too often mean something else.
"""


def require_known_version(version: object, label: str, latest: int = FORMAT_VERSION) -> int:
    """Return a file's version. Refuse a later one, whose cells might mean something else."""
    if isinstance(version, str) and version.isdecimal():
        version = int(version[:9])  # Python refuses to convert thousands of digits.
    for known in range(1, latest + 1):
        if version == known:
            return known
    raise InputError(
        f"{label}: its format_version is {version}, and this Shoptwin reads up to "
        f"{latest}. Upgrade Shoptwin."
    )
