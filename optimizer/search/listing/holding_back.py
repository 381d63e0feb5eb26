"""Where waiting pays: holds that start each operation as late as the work after it allows."""

import numpy as np

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.searcher import Decoded
from optimizer.search.listing.state import Listing


def held_back(floor: Floor, decoded: Decoded, until_due: bool) -> Listing:
    """Return a listing in which no order should end later, or with `until_due` later than is due.

    Work with a crew or a tool stays where it is. Calendars and buffers are left out of account, so
    this is a proposal, which the caller decodes and keeps only if it is better.
    """
    flat = floor.flat
    listing = decoded.listing.copy()
    times = decoded.times
    options = listing.choices["option"]
    done = np.maximum(times["end"], times["ready"])
    completions = np.maximum.reduceat(done, flat.orders["first_operation"])
    if until_due:
        completions = np.maximum(completions, flat.orders["due"].astype(np.int64))
    slack = completions[flat.operations["order"]] - done
    is_fixed = (floor.options["crew"][options] != NONE) | (floor.options["tool"][options] != NONE)
    is_fixed |= floor.options["batch_kind"][options] != NONE
    slack[is_fixed | (flat.operations["fixed_start"] != NONE)] = 0

    delays = slack.tolist()
    machines = flat.options["machine"][options].tolist()
    unlimited = flat.options["unlimited"][options].tolist()
    setup_starts = times["setup_start"].tolist()
    starts = times["start"].tolist()
    taken_on = times["taken_on"].tolist()
    ends = times["end"].tolist()
    ready = times["ready"].tolist()
    links = flat.links.tolist()
    first_successors = flat.operations["first_successor"].tolist()
    end_successors = flat.operations["end_successor"].tolist()
    setups_stay = floor.facts[0].has_setup_crews
    needed_from = [NO_LIMIT for _ in flat.machines]
    for number in reversed(listing.sequence.tolist()):
        delay = min(delays[number], needed_from[machines[number]] - ends[number])
        for successor in links[first_successors[number] : end_successors[number]]:
            gap = min(taken_on[successor] - ready[number], ends[successor] - ends[number])
            delay = min(delay, gap + delays[successor])
        delays[number] = max(0, delay)
        if not unlimited[number]:
            stays = setups_stay and setup_starts[number] < starts[number]
            needed_from[machines[number]] = setup_starts[number] + (0 if stays else delays[number])
    listing.choices["hold"] = np.where(np.array(delays) > 0, times["start"] + delays, 0)
    return listing
