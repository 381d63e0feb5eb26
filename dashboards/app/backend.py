"""The server's side of the app: saved revisions, and the results of background work."""

from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from dashboards.app.background_tasks import BackgroundTasks, TaskKind
from dashboards.app.revisions import Revisions, SavedRevision

TaskIds = dict[str, str | None]
"""For each `TaskKind`, a browser tab's latest task that gave a result. The tab stores this."""


def address_of(revision_id: str) -> str:
    """Return the query string of the page that shows a revision."""
    return f"?revision={revision_id}"


class Backend:
    """What all browser tabs share. Revisions are kept in `folder`, and tasks only in memory."""

    def __init__(self, folder: Path) -> None:
        self.revisions = Revisions(folder)
        self.tasks = BackgroundTasks()

    def revision(self, address: str | None) -> SavedRevision | None:
        """Return the revision that a page's query string names, if there is one."""
        query = parse_qs((address or "").lstrip("?"))
        revision_ids = query.get("revision")
        return self.revisions.get(revision_ids[0]) if revision_ids else None

    def result(self, kind: TaskKind, address: str | None, task_ids: TaskIds | None) -> Any:
        """Return a tab's result of this kind, or None if it has none for the revision shown."""
        task = self.tasks.get((task_ids or {}).get(kind))
        revision = self.revision(address)
        if task is None or revision is None or task.revision_id != revision.id:
            return None
        return task.result
