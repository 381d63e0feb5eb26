from optimizer import budget
from optimizer.search.listing import strategy
from shoptwin import generate, read_plant, solve


def test_no_recipe_is_tried_once_its_share_of_a_time_limit_is_over(monkeypatch):
    """The clock is a mock, on which a recipe takes a second and all else a little."""
    now = [0.0]
    attempts = []

    def clock():
        now[0] += 0.001
        return now[0]

    def slow_attempt(searcher, recipe, attempt=strategy.attempt):
        now[0] += 1
        attempts.append(recipe)
        assert len(attempts) <= 2, "the time limit was overrun"
        return attempt(searcher, recipe)

    monkeypatch.setattr(budget.Budget, "elapsed", property(lambda _: clock()))
    monkeypatch.setattr(strategy, "attempt", slow_attempt)
    solve(read_plant(generate("mixed-floor", 60, 3)), time_limit=2.1, threads=1)
    assert attempts
