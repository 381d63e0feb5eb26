from shoptwin import solve
from tests import papers


def test_neh_on_the_small_example(tmp_path):
    assert solve(papers.gravdal("small", tmp_path), method="gravdal-neh").objective == 52
