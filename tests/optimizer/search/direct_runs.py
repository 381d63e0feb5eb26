"""Requests for calling a search directly."""

from optimizer.budget import Budget
from optimizer.methods import Request


def run(search, plant, iterations=3000, threads=2, seed=0, bound=0.0):
    """Return a search's outcome, and the (share spent, best objective) that it last reported."""
    reports = []
    budget = Budget(iterations=iterations)
    request = Request(plant, budget, threads, seed, None, lambda *report: reports.append(report))
    return search(request, bound), reports[-1]


def interrupted(search, plant):
    """Return the outcome of a long search that gets Ctrl-C at its first report."""
    pending = [KeyboardInterrupt()]

    def report(share, best):
        if pending:
            raise pending.pop()

    return search(Request(plant, Budget(seconds=3600), 2, 0, None, report), 0.0)
