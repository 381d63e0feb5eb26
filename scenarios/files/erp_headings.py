"""The headings that ERP systems give to the columns: SAP, Dynamics, Odoo, Epicor and others.

Letter case, spaces and punctuation do not count. A heading whose meaning differs between systems
is left out on purpose: `Priority` may be high at 1 or at 9, and `Run Time` may be for a unit or for
the order.
"""

_NUMBER_WORDS = ("", "No", "Nr", "Num", "Number", "ID", "Code")


def _numbered(*nouns: str) -> tuple[str, ...]:
    """Return each noun by itself, and as in `Order No` or `Order ID`."""
    return tuple(f"{noun} {word}" for noun in nouns for word in _NUMBER_WORDS)


def _timed(*events: str) -> tuple[str, ...]:
    """Return each event by itself, and as in `Start Date` or `Start Time`."""
    words = ("", "Date", "Time", "Date Time", "Timestamp")
    return tuple(f"{event} {word}" for event in events for word in words)


_ORDER = _numbered(
    "Order", "Production Order", "Prod Order", "Work Order", "Shop Order", "Manufacturing Order",
    "Process Order", "Job", "WO", "MO",
)  # fmt: skip
_PRODUCT = _numbered("Product", "Material", "Item", "Part", "Article", "SKU")
_STEP = (
    *_numbered("Step", "Operation", "Oper", "Op", "Activity"),
    "Operation/Activity",
    "Operation Sequence",
    "Opr Seq",
    "Op Seq",
)
_MACHINE = (
    *_numbered(
        "Machine", "Work Center", "Work Centre", "Machine Center", "Machine Centre", "Resource",
        "Workstation", "Equipment",
    ),
    "Work Ctr",
    "Machine Name",
)  # fmt: skip
_OPERATION = {"order": _ORDER, "step": _STEP, "machine": _MACHINE}
_CALENDAR = ("Shop Calendar", "Shop Calendar Code", "Calendar ID", "Calendar Code")

USUAL_HEADINGS: dict[str, dict[str, tuple[str, ...]]] = {
    "machines": {
        "machine": _MACHINE,
        "stage": (*_numbered("Resource Group", "Machine Group"), "Resource Grp ID"),
        "calendar": _CALENDAR,
    },
    "routings": {
        "product": _PRODUCT,
        "step": _STEP,
        "machine": _MACHINE,
        "time_per_unit": ("Run Time per Unit", "Run Time per Piece", "Time per Piece", "Unit Time"),
        "family": ("Setup Family", "Setup Group"),
        "rate": ("Pieces per Hour", "Units per Hour", "Parts per Hour", "Pcs per Hour", "Pcs/h"),
    },
    "orders": {
        "order": _ORDER,
        "product": _PRODUCT,
        "quantity": (
            "Order Qty", "Order Quantity", "Qty Ordered", "Quantity Ordered", "Ordered Qty",
            "Target Qty", "Target Quantity", "Planned Qty", "Planned Quantity", "Prod Qty",
            "Production Qty", "Production Quantity", "Quantity To Produce", "Total Order Quantity",
        ),
        "release": ("Earliest Start", "Earliest Start Date", "Start Date", "Basic Start Date"),
        "due": (
            "Delivery Date", "Requested Delivery Date", "Required Date", "Req Due Date", "Req By",
            "Need By", "Need By Date", "Promise Date", "Promised Date", "Deadline",
            "Basic Finish Date",
        ),
        "at_step": ("Current Operation", "Current Step"),
        "customer": ("Customer Name", "Client", "Sold-to Party"),
    },
    "setups": {
        "machine": _MACHINE,
        "from": ("From Family", "From Product"),
        "to": ("To Family", "To Product"),
        "time": ("Setup Time", "Changeover Time"),
    },
    "shifts": {"calendar": _CALENDAR, "from": _timed("Start"), "to": _timed("End")},
    "downtime": {"machine": _MACHINE, "start": _timed("Start"), "end": _timed("End")},
    "holidays": {
        "from": ("Date", "Day", "From Date", "Start", "Start Date"),
        "to": ("To Date", "End", "End Date"),
        "calendar": _CALENDAR,
    },
    "holds": {"order": _ORDER, "step": _STEP},
    "fixed": _OPERATION,
    "variability": {"machine": _MACHINE},
    "failures": {"machine": _MACHINE},
    "arrivals": {"product": _PRODUCT},
    "plan": {
        **_OPERATION,
        "start": _timed("Start", "Starting", "Planned Start", "Scheduled Start"),
        "end": _timed(
            "End", "Ending", "Finish", "Planned End", "Planned Finish", "Scheduled End",
            "Scheduled Finish",
        ),
    },
    "actuals": {
        **_OPERATION,
        "start": _timed("Start", "Started", "Actual Start"),
        "end": _timed("End", "Finish", "Finished", "Actual End", "Actual Finish"),
        "quantity_done": (
            "Yield", "Confirmed Yield", "Yield Qty", "Good Qty", "Good Quantity", "Qty Done",
            "Qty Completed", "Completed Qty", "Quantity Completed", "Output Quantity",
            "Qty Produced", "Quantity Produced",
        ),
    },
}  # fmt: skip
"""By table and column, the other headings that format version 2 takes for it."""

DOUBTFUL_HEADINGS = {
    "speed": (("Efficiency", "Performance", "OEE"), "how fast the machine is, with 100% as normal"),
    "count": (("Capacity", "Units", "Number of Machines"), "a number of equal machines"),
    "batch_capacity": (("Capacity", "Batch Size"), "the most load in one batch of an oven"),
    "cost_rate": (("Cost", "Hourly Rate", "Machine Rate"), "the cost of a time unit of processing"),
    "load": (("Size",), "the room that it takes in a batch"),
    "lot_size": (("Batch Size", "Transfer Batch"), "the units that move on together"),
    "per_cycle": (("Batch Size", "Lot Size", "Cavities"), "the units that one cycle holds"),
    "time_per_unit": (("Run Time", "Cycle Time"), "the time for one unit"),
    "weight": (("Priority",), "higher for the more important orders"),
}
"""By column, the headings that only may be it, and what they must mean if so. They get a hint."""
