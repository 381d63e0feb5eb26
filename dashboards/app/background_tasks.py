"""Long work in the background, with progress and cancel."""

import logging
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from optimizer.errors import InfeasibleError, InputError
from optimizer.solving import Progress

_MOST_KEPT, _MOST_RUNNING = 40, 6


@dataclass
class BackgroundTask:
    """`trace` holds (seconds, objective) while a search runs. `problems` is filled if it failed."""

    kind: str
    revision: str
    activity: str = "Preparing. The very first time, compiling takes up to a minute"
    share: float = 0.0
    trace: list[tuple[float, float]] = field(default_factory=list)
    result: Any = None
    problems: tuple[str, ...] = ()
    finished: bool = False
    cancelled: bool = False

    def report(self, activity: str, share: float) -> None:
        """Take a progress report. Cancelling acts like Ctrl-C, so a search keeps its best plan."""
        self.activity, self.share = activity, share
        if self.cancelled:
            raise KeyboardInterrupt

    def report_search(self, progress: Progress) -> None:
        self.trace.append((progress.seconds, progress.objective))
        self.report("Planning", progress.share)


class BackgroundTasks:
    def __init__(self) -> None:
        self._tasks: dict[str, BackgroundTask] = {}
        self._lock = threading.Lock()

    def start(self, kind: str, revision: str, work: Callable[[BackgroundTask], Any]) -> str:
        identifier, task = secrets.token_hex(8), BackgroundTask(kind, revision)
        with self._lock:
            finished = [key for key, each in self._tasks.items() if each.finished]
            if len(self._tasks) - len(finished) >= _MOST_RUNNING:
                raise InputError(
                    "The server is busy with other work. Try again when some of it is done."
                )
            for key in finished[:-_MOST_KEPT]:
                del self._tasks[key]
            self._tasks[identifier] = task
        threading.Thread(target=_run, args=(task, work), daemon=True).start()
        return identifier

    def get(self, identifier: str | None) -> BackgroundTask | None:
        return self._tasks.get(identifier or "")

    def cancel_all(self) -> None:
        for task in list(self._tasks.values()):
            task.cancelled = True


def _run(task: BackgroundTask, work: Callable[[BackgroundTask], Any]) -> None:
    try:
        task.result = work(task)
    except KeyboardInterrupt:
        task.cancelled = True
    except (InputError, InfeasibleError) as error:
        task.problems = error.args
    except Exception as error:
        logging.getLogger(__name__).exception("A task failed")
        task.problems = (
            f"Something went wrong inside Shoptwin ({error}). The server's log has the details.",
        )
    finally:
        task.finished = True
