"""The record through which Python steers one thread's decoding and annealing."""

from optimizer.compiled.random_numbers import RandomState


class ListParams(RandomState):
    """Lengths are in ticks, and prices in the objective's unit for each tick.

    The *energy* is what annealing lowers: the objective, with prices that guide the search.
    """

    # What the energy is made of.
    typical_time: float  # What an operation usually takes.
    work_price: float  # The price of processing and setup time.
    completion_price: float  # The price of each order's completion, which smooths a maximum.
    violation_price: float  # The price of a tick by which a rule is broken.

    # How the decoder chooses an option.
    choosing_price: float  # The ticks of delay that a tick of work counts as.
    setup_worth: float  # The ticks of slower processing that a tick of saved setup is worth.

    # Which moves are made and accepted.
    temperature: float  # The mean rise in energy that is accepted.
    patience: float  # A move is dropped once it is this much further behind than is accepted.
    reach: int  # The most positions that a move spans.
    stride: float  # The positions that the cursor goes on by, on average, with each move.

    # Which move is drawn: each is the running total of the shares so far. The rest are shifts.
    reassign: float
    exchange: float
    regroup: float
    shift_order: float
    exchange_orders: float
    flip_setup: float
    hold: float

    # Where the sweep through the list stands.
    cursor: int

    # What the search has found.
    energy: float  # That of the current listing.
    best: float  # The lowest objective at `best_broken` and `best_slip`.
    best_broken: float
    best_slip: float
    moves: int  # How many were tried.
