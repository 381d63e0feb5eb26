"""Notes on rows that are valid, but probably not what the planner meant."""

from scenarios.files.reading import PlantTables
from scenarios.review import figures, hours, near_names, step_limits, unused
from scenarios.review.wording import as_notes
from twin.plant import Plant


def slip_notes(tables: PlantTables, plant: Plant) -> list[str]:
    """Return notes on the tables that a valid plant was built from.

    Commands other than `check` print only the first few, so those that mislead most come first.
    """
    kinds = (
        near_names.near_products(tables),
        near_names.near_steps(tables),
        near_names.near_stages(tables),
        near_names.near_families(tables),
        figures.far_dates(tables, plant),
        hours.whole_day_shifts(tables),
        hours.days_on_shifts(tables),
        hours.shifts_that_add_nothing(tables),
        hours.stops_that_end_at_midnight(tables),
        step_limits.batch_cells(tables, plant),
        step_limits.idle_needs(tables),
        unused.unused_calendars(tables),
        unused.idle_machines(tables),
        unused.after_final_steps(tables, plant),
        unused.repeated_orders(tables),
        figures.odd_orders(tables, plant),
        unused.unused_crews(tables),
        unused.unused_tools(tables),
        unused.unused_buffers(tables, plant),
        unused.unused_variability(tables, plant),
        hours.stops_in_the_past(tables, plant),
    )
    return [note for findings in kinds for note in as_notes(findings)]


def modelling_notes(tables: PlantTables, plant: Plant) -> list[str]:
    """Return notes on rows that are no slips, but only roughly true. Only `check` shows these."""
    return as_notes(step_limits.overtaking_steps(tables, plant), most=1)
