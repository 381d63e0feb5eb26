import pytest

from optimizer.compiled.jit import fingerprint

FILES = {
    "search": "from optimizer.moves import (\n    shift,\n)\n@kernel\ndef search(): shift()",
    "moves": "from optimizer import timing\n@inline\ndef shift(): timing.earliest()",
    "timing": "@inline\ndef earliest(): return 1",
    "other": "@kernel\ndef other(): return 1",
}


def digest(root, edited=None):
    (root / "optimizer").mkdir(parents=True)
    for name, source in FILES.items():
        ending = " + 1" if name == edited else ""
        (root / "optimizer" / f"{name}.py").write_text(source + ending)
    return fingerprint(root, "optimizer.search")


@pytest.mark.parametrize("edited", ["search", "moves", "timing"])
def test_the_kernel_cache_notices_a_change_in_any_file_that_a_kernel_imports(tmp_path, edited):
    assert digest(tmp_path / "after", edited) != digest(tmp_path / "before")


def test_a_kernel_stays_cached_when_another_one_changes(tmp_path):
    assert digest(tmp_path / "after", "other") == digest(tmp_path / "before")
