"""What the planner has typed and chosen on the page."""

from collections.abc import Mapping
from typing import Any

from optimizer.errors import InputError

Form = Mapping[str, Any]
"""The value of each control, by its id in the layout."""


def number_in(form: Form, control: str, label: str, *, least: float, most: float) -> float:
    """Return a control's number, or raise an InputError that calls the control `label`."""
    value = form.get(control)
    if not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"{label}: give a number from {least:g} to {most:,.0f}.")
    return value


def text_in(form: Form, control: str, wanted: str) -> str:
    """Return a control's text, or if it is blank, raise an InputError that asks for `wanted`."""
    if form.get(control) in (None, ""):
        raise InputError(f"Choose {wanted} first.")
    return str(form[control])
