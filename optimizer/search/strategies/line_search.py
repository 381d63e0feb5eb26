"""How a plain flow line is searched: a long anneal, then short ones from each end in turn."""

from optimizer.compiled.records import Ints
from optimizer.search.flow_line import annealing as line_annealing
from optimizer.search.flow_line.annealing import Line, anneal_line, blank_line_run, mirror_ends
from optimizer.search.searcher import Ramp, Searcher

_FIRST_SHARE = 0.7
_TURNS = 6


def search_line(
    searcher: Searcher, line: Line, priority: Ints, backwards: bool, until: float
) -> None:
    time, began = searcher.typical_time, searcher.pace.spent
    run = blank_line_run(int(searcher.random.integers(1 << 62)))
    run["mean_share"], run["near_share"], run["end_size"] = 0.5, 0.5, 3 * line.machines.mean()
    run["end_share"], temperature = 0.4, Ramp(0.1 * time, 0.01 * time)
    lines = (line, line.mirrored())
    queues = line_annealing.queues_for(lines[backwards], priority)
    for turn in range(_TURNS + 1):
        share = _FIRST_SHARE + (1 - _FIRST_SHARE) * turn / _TURNS
        anneal_line(lines[backwards], queues, run, 0)
        end = began + (until - began) * share
        for progress, moves in searcher.pace.slices(end, cost=line.times.size / 30):
            objective = run["best"][0] * searcher.flat.settings["makespan"][0]
            if searcher.finished or objective <= searcher.bound:
                break
            run["temperature"] = temperature.at(progress)
            anneal_line(lines[backwards], queues, run, moves)
        turned = mirror_ends(lines[backwards], queues.best_ends)
        ends = turned if backwards else queues.best_ends
        searcher.offer(line_annealing.to_solution(searcher.flat, line, ends))
        backwards = not backwards
        queues = line_annealing.queues_like(lines[backwards], turned)
        # From here on the middle of the plan is settled, and the gains are in its last orders.
        run["best"], run["bias_share"], run["end_share"] = run["best"] + 1, 0.5, 0.8
        temperature = Ramp(0.02 * time, 0.005 * time)
