"""The server's side of the app: saved revisions, and the results of background work."""

from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from dashboards.app.background_tasks import BackgroundTasks
from dashboards.app.revisions import Revision, Revisions

TaskIds = dict[str, str | None]
"""A browser tab's latest task of each kind."""


class Backend:
    def __init__(self, folder: Path) -> None:
        self.revisions = Revisions(folder)
        self.tasks = BackgroundTasks()

    def revision(self, address: str | None) -> Revision | None:
        """Return the revision that a page's query string names."""
        names = parse_qs((address or "").lstrip("?")).get("revision")
        return self.revisions.get(names[0]) if names else None

    def result(self, kind: str, address: str | None, results: TaskIds | None) -> Any:
        """Return the tab's result of this kind, unless it was for another revision."""
        task, revision = self.tasks.get((results or {}).get(kind)), self.revision(address)
        return task.result if task and revision and task.revision == revision.id else None
