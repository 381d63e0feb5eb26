"""Helpers that write a plant in every format, or damage its file."""

import json

from shoptwin import (
    InputError,
    convert,
    read_plant,
)

TARGETS = ("plant.xlsx", "plant", "plant.json")


def through_every_format(source, folder):
    for target in TARGETS:
        convert(source, folder / target)
        source = folder / target
        yield read_plant(source)


def as_file(tables, folder):
    (folder / "source.json").write_text(json.dumps(tables))
    return folder / "source.json"


def named(name):
    return {
        "machines": [{"machine": name}],
        "routings": [{"product": name, "step": name, "machine": name, "time": 1.125}],
        "orders": [{"order": name, "product": name}],
    }


_DEBRIS = (
    b"", b'"', b",", b"\n", b"\0", b"-", b"9" * 30, b"e999", b"\xff", b"(", b"{", b"null", b"[]",
    b"*",
)  # fmt: skip


def damage(data, draw):
    """Put debris into a few places, over nothing, over a few bytes or over all the rest."""
    for _ in range(draw.randint(1, 4)):
        position = draw.randrange(len(data) + 1)
        debris = draw.choice(_DEBRIS)
        most = len(data) if draw.random() < 0.2 else 0
        overwritten = draw.choice((0, 1, 5, most))
        data = data[:position] + debris + data[position + overwritten :]
    return data


def is_refused(*arguments):
    """Return whether `read_plant` refuses this. Fail unless it says where and why, or reads it."""
    try:
        read_plant(*arguments)
    except InputError as error:
        problems = error.problems
    else:
        return False
    assert problems
    for problem in problems:
        place, _, cause = problem.partition(": ")
        assert place, problem
        assert cause, problem
    return True
