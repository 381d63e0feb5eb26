"""The server's side of the app: saved revisions, and the results of background work."""

from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from dashboards.app.jobs import BackgroundTasks
from dashboards.app.revisions import Revision, Revisions

Results = dict[str, str | None]
"""A browser tab's latest job of each kind."""


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.revisions = Revisions(folder)
        self.jobs = BackgroundTasks()

    def revision(self, address: str | None) -> Revision | None:
        """Return the revision that a page's query string names."""
        names = parse_qs((address or "").lstrip("?")).get("revision")
        return self.revisions.get(names[0]) if names else None

    def result(self, kind: str, address: str | None, results: Results | None) -> Any:
        """Return the tab's result of this kind, unless it was for another revision."""
        job, revision = self.jobs.get((results or {}).get(kind)), self.revision(address)
        return job.result if job and revision and job.revision == revision.id else None
