import pytest

from shoptwin import InputError
from shoptwin.cli.inputs import parse_pairs


def test_a_pair_is_split_at_its_first_equals_sign():
    pairs = parse_pairs([" Order =Case=ID", "due="], "--column", "order=CaseID")
    assert pairs == {"order": "Case=ID", "due": ""}


def test_a_pair_without_an_equals_sign_gets_an_example():
    with pytest.raises(InputError, match=r"--column: .* such as order=CaseID"):
        parse_pairs(["order"], "--column", "order=CaseID")
