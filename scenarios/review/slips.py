"""Notes on rows that are valid, but probably not what the planner meant."""

from scenarios.files.reading import PlantTables
from twin.plant import Plant


def slip_notes(tables: PlantTables, plant: Plant) -> list[str]:
    """Return a note for each probable slip in the tables that the plant was built from."""
    used = {option.machine for operation in plant.operations for option in operation.options}
    idle = (machine for number, machine in enumerate(plant.machines) if number not in used)
    return [f"machines: no order has a step on {machine.name}." for machine in idle]
