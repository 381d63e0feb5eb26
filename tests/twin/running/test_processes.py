import sys
import time
from functools import partial
from unittest.mock import Mock

from twin.running.processes import in_processes, wait_for_end_of_parent


def test_stopping_one_run_leaves_another_to_finish(tmp_path):
    signal = tmp_path / "go on"

    def after_signal(value):
        while not signal.exists():
            time.sleep(0.01)
        return value

    calls = [partial(abs, -1), partial(after_signal, 2), partial(after_signal, 3)]
    stopped = in_processes(calls, 2, ordered=False)
    kept = in_processes(calls, 2, ordered=True)
    assert (next(stopped), next(kept)) == (1, 1)
    stopped.close()
    signal.touch()
    assert list(kept) == [2, 3]
    assert sorted(in_processes(calls, 2, ordered=False)) == [1, 2, 3]


def test_on_windows_a_worker_waits_on_its_parents_handle(monkeypatch):
    windows = Mock()
    with monkeypatch.context() as system:
        system.setitem(sys.modules, "_winapi", windows)
        system.setattr(sys, "platform", "win32")
        wait_for_end_of_parent(1234)
    windows.OpenProcess.assert_called_once_with(windows.SYNCHRONIZE, False, 1234)
    handle = windows.OpenProcess.return_value
    windows.WaitForSingleObject.assert_called_once_with(handle, windows.INFINITE)
