"""The record through which Python steers one thread's compiled searches."""

from optimizer.compiled.random_numbers import RandomState


class SearchParams(RandomState):
    """Lengths are in ticks, and prices in the objective's unit for each tick.

    The *energy* is what annealing lowers: the objective, made smoother, with prices on work and
    on missed fixed starts.
    """

    # What the energy is made of.
    typical_time: float  # What an operation usually takes. It is the scale of all lengths.
    softness: float  # How far below a maximum a machine or an order still counts in the energy.
    work_price: float  # The price of processing and setup time.
    violation_price: float  # The price of a tick by which a fixed start is missed.
    tracks_orders: bool  # Whether any order's own completion counts.

    # Which moves are accepted.
    temperature: float  # The mean rise in energy that is accepted.
    work_allowance: float  # The mean of `added_work_cap`.
    added_work_cap: float  # The present move is dropped untimed if it adds more work than this.

    # Which move is drawn: each is the running total of the shares so far. The rest are shifts.
    swap: float
    shift_block: float
    shift_order: float
    swap_orders: float
    swap_tails: float
    retarget: float

    # Where a move goes.
    stay_share: float  # The chance that an operation keeps its machine without a draw.
    near_share: float  # The chance that it stays within `reach`.
    reach: int  # In places of the sequence.
    overreach: int  # The places that it may go beyond its feeders and successors.

    # What the search has found.
    best: float  # The lowest objective at `best_violation`.
    best_violation: int  # The fewest ticks by which fixed starts were missed.
    accepted: int  # How many moves were accepted.
    most_accepted: int  # The search ends at this many accepted moves. 0 sets no limit.
