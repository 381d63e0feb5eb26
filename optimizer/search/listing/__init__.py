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
    placing             The times of one run: an operation, or a batch.
    decoder             Places a whole listing, and takes placements back.
    neighbours          Finds the operations that a move is about.
    order_moves, moves  Changes to a listing.
    annealing           The compiled search.
    searcher            The only door to the kernels.
    translation         From plans to listings, and back.
    first_lists, relaxation, strategy   What each thread does with its budget.
"""
