from dashboards.app.editions import Edition
from scenarios.files.reading import tables_from_rows

TABLES = {
    "machines": [{"machine": "M"}],
    "routings": [{"product": "P", "step": 1, "machine": "M", "time": 10}],
    "orders": [{"order": "A", "product": "P"}, {"order": "B", "product": "P"}],
    "fixed": [{"order": "A", "step": 1, "machine": "M", "start": 5}],
}


def fixed_starts(edition):
    return [operation.fixed_start for operation in edition.plant.operations]


def test_an_edit_changes_only_its_own_rows_and_leaves_the_old_edition_alone():
    first = Edition(tables_from_rows(TABLES))
    second = first.with_row("fixed", {"order": "B", "step": 1, "machine": "M", "start": 30})
    third = second.without_rows("fixed", {"order": "a", "step": "1"})
    assert fixed_starts(first) == [5, None]
    assert fixed_starts(second) == [5, 30]
    assert fixed_starts(third) == [None, 30]
