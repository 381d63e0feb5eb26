"""The SimPy engine: a process for each machine, and what the machines share.

Each module imports only those that come before it here:

    events, agenda   The kinds of event, and their order within one instant.
    turns            The order in which a plan hands out what machines compete for.
    buffers, crews   What they compete for: places, crews and tools.
    desk             Answers the calls for crews and tools.
    orders           The state of orders, operations and batches.
    context          The clock, the random draws and the log of one replication.
    activities       A setup or a processing in hand.
    outages          When a machine is down.
    machines         The state of a machine, which is what a policy looks at.
    controller       What the floor asks of a policy, and tells it.
    flow, arrivals   The orders' way from release to completion.
    deadlock         Whether any work can still move.
    performing       How an activity is worked through, between its pauses.
    station          A machine's cycle: choose, set up, process, hand on.
    claims, sharing  The cycle where there are crews, tools, buffers, batches or limits on waits.
    unlimited        A machine that runs any number of operations at once.
    resumed          The work in progress with which a run from a state begins.
    floor            Wires these together, and runs them.

All times are grains, which `twin.model.simulation_model` explains.
"""
