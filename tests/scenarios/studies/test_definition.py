"""Reading a study."""

import pytest

from scenarios.studies.definition import read_definition
from shoptwin import InputError
from tests.scenarios.studies.samples import run


@pytest.mark.parametrize(
    ("variant", "complaint"),
    [
        ({"sped": 2}, "Did you mean 'speed'"),
        ({"speed": {"Lin": 2}}, "variant 'V', speed: there is no machine or stage 'Lin'"),
        ({"speed": 0}, "a factor must be"),
        ({"remove_machine": ["A", "B"]}, "only B can run order O0"),
        ({"add_machine": {"name": "A", "like": "B"}}, "in use"),
        ({"add_orders": {"order": "X", "product": "Q"}}, "add_orders, row 1, column product"),
        ({"failures": 0.5}, "failures table"),
        ({"demand": [1, 2], "cost": [1]}, "cost"),
        ({"policy": "best"}, "variant 'V', policy"),
    ],
)
def test_bad_variants_are_named(variant, complaint):
    with pytest.raises(InputError, match=complaint):
        run({"name": "V", **variant})


def test_old_line_ends_are_read_and_a_windows_path_is_explained(tmp_path):
    path = tmp_path / "study.toml"
    path.write_bytes(b'plant = "tiles"\r[[variant]]\rname = "Same"\r')
    assert [variant.name for variant in read_definition(path).variants] == ["Base", "Same"]
    path.write_text('plant = "plants\\new.xlsx"')
    with pytest.raises(InputError, match="single quotes"):
        read_definition(path)


def test_a_study_in_another_code_page_is_told_only_to_use_utf8(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text('[[variant]]\nname = "Вторая печь"\n', "cp1251")
    with pytest.raises(InputError, match=r"line 2: .* Save it as UTF-8\.$"):
        read_definition(path)
