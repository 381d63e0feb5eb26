import pytest

from shoptwin import solve
from tests import papers


@pytest.mark.parametrize(("name", "decoder"), papers.GRAVDAL_CASES)
def test_each_decoder_on_the_examples_of_gravdal_and_weidemann(name, decoder, tmp_path):
    method = f"gravdal-{decoder.replace('_', '-')}"
    plan = solve(papers.gravdal(name, tmp_path), method=method).plan
    assert set(plan) == set(papers.gravdal_plan(name, decoder))
