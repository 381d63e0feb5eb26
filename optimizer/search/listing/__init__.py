"""The search for plants with crews, tools, buffers, batches, maximum waits or costs.

A *listing* is a priority list of all operations, with a few choices for each. The decoder places
them in turn, each as early as the work before it allows. Annealing changes the listing.

Each module imports only those that come before it here:

    floor, tabulating   The floor's rules as arrays, beside those of the `FlatProblem`.
    state               A listing, and all that the decoder has placed so far.
    profiles            How much of a crew or a tool is in use over time.
    fitting             When a piece of work fits its calendar and its crew.
    reordering          Changes to the order of a list.
    buffers, batches    Whether a machine is blocked; who joins a run.
    campaigns           Calls up work for a batch, or for a setup that is made anyway.
    placing             The times of one run: an operation, or a batch.
    accounts, waits     What a run costs; whether its feeders have waited too long.
    decoder             Places a whole listing, and takes placements back.
    neighbours          Finds the operations that a move is about.
    order_moves, moves  Changes to a listing.
    annealing           The compiled search.
    cooling             Its settings.
    searcher            The only door to the kernels.
    translation         From plans to listings, and back.
    holding_back        Puts work off, where waiting pays.
    first_lists         Listings from priority rules.
    strategy, search    What each thread does with its budget, and what starts the threads.
"""
