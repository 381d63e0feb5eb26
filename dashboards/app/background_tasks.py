"""Long work in the background, with progress and cancel."""

import logging
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from dashboards.text.waiting import FIRST_COMPILE
from optimizer.errors import InfeasibleError, InputError
from optimizer.solving import Progress

_MOST_RUNNING = 6
_MOST_FINISHED = 40
"""The results of older tasks are dropped, which bounds the server's memory."""


class TaskKind(StrEnum):
    """What a task's result is. A browser tab remembers its latest task of each kind."""

    NEW_REVISION = "revision"
    RISK = "risk"
    PROPOSAL = "proposal"
    WHAT_IF = "what-if"


@dataclass
class BackgroundTask:
    """Work on a thread of its own. That thread writes the fields, and callbacks read them.

    Attributes:
        kind: What its result is.
        revision_id: The revision that it works on. It is blank while a plant is being opened.
        activity: What it is doing now, in words.
        share: How much of that is done, from 0 to 1.
        search_history: The progress that a search has reported so far.
        result: What the work returned, or None if it is running, failed or was stopped.
        problems: Why it failed, as messages for the planner.
        finished: Whether its thread is done.
        cancelled: Whether it is to stop at its next report of progress. A callback sets this.
    """

    kind: TaskKind
    revision_id: str
    activity: str = f"Preparing. The very first time, compiling takes {FIRST_COMPILE}"
    share: float = 0.0
    search_history: list[Progress] = field(default_factory=list)
    result: Any = None
    problems: tuple[str, ...] = ()
    finished: bool = False
    cancelled: bool = False

    def note_progress(self, activity: str, share: float) -> None:
        """Take a report of progress. Cancelling acts like Ctrl-C, so a search keeps its plan."""
        self.activity = activity
        self.share = share
        if self.cancelled:
            raise KeyboardInterrupt

    def note_search(self, progress: Progress) -> None:
        """Take a search's report of progress."""
        self.search_history.append(progress)
        self.note_progress("Planning", progress.share)


TaskFunction = Callable[[BackgroundTask], Any]
"""What a task does. It is given the task, to report its progress to."""


class BackgroundTasks:
    """The running and the recently finished tasks of all browser tabs."""

    def __init__(self) -> None:
        self._tasks: dict[str, BackgroundTask] = {}
        self._lock = threading.Lock()

    def start(self, kind: TaskKind, revision_id: str, work: TaskFunction) -> str:
        """Start a task and return its id. Raise InputError if too many are running."""
        task_id = secrets.token_hex(8)
        task = BackgroundTask(kind, revision_id)
        with self._lock:
            finished = [old_id for old_id, old in self._tasks.items() if old.finished]
            if len(self._tasks) - len(finished) >= _MOST_RUNNING:
                raise InputError(
                    "The server is busy with other work. Try again when some of it is done."
                )
            for old_id in finished[:-_MOST_FINISHED]:
                del self._tasks[old_id]
            self._tasks[task_id] = task
        threading.Thread(target=_run, args=(task, work), daemon=True).start()
        return task_id

    def get(self, task_id: str | None) -> BackgroundTask | None:
        """Return a task, or None if it has been dropped or was started before a restart."""
        return self._tasks.get(task_id or "")

    def cancel_all(self) -> None:
        """Ask every task to stop, without waiting for any."""
        for task in list(self._tasks.values()):
            task.cancelled = True


def _run(task: BackgroundTask, work: TaskFunction) -> None:
    try:
        task.result = work(task)
    except KeyboardInterrupt:
        task.cancelled = True
    except (InputError, InfeasibleError) as error:
        task.problems = error.args
    except Exception as error:
        logging.getLogger(__name__).exception("A background task failed")
        task.problems = (
            f"Something went wrong inside Shoptwin ({error}). The server's log has the details.",
        )
    finally:
        task.finished = True
