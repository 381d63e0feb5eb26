import importlib
import sys

import pytest

from optimizer.compiled import jit

TOY = "from optimizer.compiled.jit import kernel\n@kernel\ndef double(x): return 2 * x\n"


@pytest.fixture
def run_toy(tmp_path, monkeypatch):
    """Runs a small kernel as a new program would, and returns whether it came from the cache."""
    (tmp_path / "toy_kernel").mkdir()
    (tmp_path / "toy_kernel" / "__init__.py").write_text(TOY)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("SHOPTWIN_CACHE", str(tmp_path))
    jit._cache_folder.cache_clear()  # A new program would look for its folder afresh.

    def run():
        double = importlib.import_module("toy_kernel").double
        assert double(21) == 42
        del sys.modules["toy_kernel"]
        return bool(double.stats.cache_hits)

    return run


def garbled(data):
    middle = len(data) // 3
    return (
        data[:middle] + bytes(byte ^ 1 for byte in data[middle : middle + 8]) + data[middle + 8 :]
    )


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:50], garbled])
def test_a_damaged_file_is_compiled_again_and_replaced(run_toy, tmp_path, files, damage):
    assert (run_toy(), run_toy()) == (False, True)
    [path] = tmp_path.rglob(files)
    path.write_bytes(damage(path.read_bytes()))
    assert (run_toy(), run_toy()) == (False, True)
