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


def damage(data, draw):
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(data) + 1)
        junk = draw.choice(
            [
                b"",
                b'"',
                b",",
                b"\n",
                b"\0",
                b"-",
                b"9" * 30,
                b"e999",
                b"\xff",
                b"(",
                b"{",
                b"null",
                b"[]",
                b"*",
            ]
        )
        data = data[:at] + junk + data[at + draw.choice((0, 1, 5, 10**6 * (draw.random() < 0.2))) :]
    return data


def reads_or_is_refused(read):
    try:
        return read() is not None
    except InputError as error:
        return all(error.problems)
