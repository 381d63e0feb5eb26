"""The decoder against the checker, which shares no code with it."""

import numpy as np
import pytest

from optimizer.budget import Budget, Pace
from optimizer.compiled.flat_problem import option_counts
from optimizer.compiled.flattening import flatten_machine_rules
from optimizer.compiled.solution import Solution
from optimizer.search.listing.cooling import list_cooling
from optimizer.search.listing.first_lists import construct
from optimizer.search.listing.searcher import ListSearcher
from optimizer.search.listing.state import blank_listing
from optimizer.search.listing.tabulating import tabulate_floor
from optimizer.search.listing.translation import to_plan
from optimizer.search.sequencing import new_searcher
from shoptwin import check, generate, read_plant
from tests.plants import mixed_plant

HORIZON = 20_000


def searcher_for(plant, iterations=0):
    floor = tabulate_floor(plant, flatten_machine_rules(plant, HORIZON), HORIZON)
    return ListSearcher(floor, list_cooling(floor), Pace(Budget(iterations=iterations)), seed=0)


def random_listing(floor, random):
    """Return any sequence at all, with any options, batches and late setups."""
    listing = blank_listing(floor)
    count = len(listing.sequence)
    random.shuffle(listing.sequence)
    listing.choices["option"] += random.integers(option_counts(floor.flat))
    listing.choices["joins"] = random.random(count) < 0.7
    listing.choices["flips_setup"] = random.random(count) < 0.5
    listing.choices["looks_ahead"] = random.choice((0, count), count)
    return listing


def assert_the_checker_agrees(plant, decoded):
    verdict = check(plant, to_plan(plant, decoded))
    assert {violation.rule for violation in verdict.violations} == (
        {"fixed"} if decoded.score.slip else set()
    )
    assert verdict.objective == pytest.approx(decoded.score.objective)


@pytest.mark.parametrize("seed", range(40))
def test_any_list_gives_a_feasible_plan_unless_the_decoder_says_otherwise(seed):
    plant = read_plant(generate("mixed-floor", 3 + seed % 5, seed))
    searcher = searcher_for(plant)
    random = np.random.default_rng(seed)
    tried = [searcher.offer(random_listing(searcher.floor, random)) for _ in range(12)]
    tried.append(construct(searcher).decoded)
    sound = [decoded for decoded in tried if not decoded.score.broken]
    assert sound
    for decoded in sound:
        assert_the_checker_agrees(plant, decoded)


@pytest.mark.parametrize("seed", range(25))
def test_taking_placements_back_leaves_no_trace_on_later_plans(seed):
    plant = read_plant(generate("mixed-floor", 12, seed))
    searcher = searcher_for(plant, iterations=1500)
    start = random_listing(searcher.floor, np.random.default_rng(seed))
    best, _ = searcher.anneal(start, searcher.cooling, until=1, pieces=2)
    assert not best.score.broken
    assert_the_checker_agrees(plant, best)


@pytest.mark.parametrize("seed", range(40))
def test_without_the_floors_rules_it_gives_the_times_of_the_other_evaluator(seed):
    plant = mixed_plant(seed, regular=True)
    searcher = searcher_for(plant)
    listing = random_listing(searcher.floor, np.random.default_rng(seed))
    decoded = searcher.offer(listing)
    options = decoded.listing.choices["option"].copy()
    solution = Solution(decoded.listing.sequence, options, np.zeros(len(plant.orders), np.int64))
    times = new_searcher(searcher.floor.flat, Budget(iterations=0), 0).times(solution)
    assert decoded.times["start"].tolist() == times.starts.tolist()
    assert decoded.times["end"].tolist() == times.ends.tolist()
