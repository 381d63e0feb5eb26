"""A plant in a few words."""

from dashboards.text.formats import format_count
from twin.plant import Plant


def plant_subtitle(plant: Plant) -> str:
    """Return the line under a plant's name: its description, its size and its objective."""
    description = plant.settings.get("description", "")
    machines = format_count(len(plant.machines), "machine")
    orders = format_count(len(plant.orders), "order")
    return f"{description} {machines}, {orders}. Objective: {plant.objective}.".strip()
