import pytest

from dashboards.app.uploads import Upload, saved_uploads
from shoptwin import InputError

HELLO = "data:text/plain;base64,aGVsbG8="


def test_an_upload_keeps_only_its_own_name_and_is_gone_afterwards():
    uploads = [Upload("C:\\Plans\\orders.csv", HELLO), Upload("week/machines.csv", HELLO)]
    with saved_uploads(uploads) as (orders, machines):
        assert (orders.name, machines.name) == ("orders.csv", "machines.csv")
        assert orders.parent == machines.parent
        assert orders.read_text() == "hello"
    assert not orders.exists()


def test_a_problem_names_the_file_without_the_servers_folder():
    with pytest.raises(InputError) as raised, saved_uploads([Upload("a.csv", HELLO)]) as (path,):
        raise InputError(f"{path}: it has no heading.")
    assert raised.value.problems == ("a.csv: it has no heading.",)
