import pytest

from optimizer.exact.linear import LinearModel, total


def knapsack():
    """Of the weights 3, 4 and 5, worth 4, 5 and 7, the first and the last fill a room of 8 best."""
    model = LinearModel()
    items = [model.binary(name) for name in "abc"]
    model.require(zip((3, 4, 5), items, strict=True), "<=", 8)
    model.objective += zip((-4, -5, -7), items, strict=True)
    return model, items


def test_a_knapsack_is_solved_in_whole_numbers():
    model, items = knapsack()
    assert model.solve().x[items] == pytest.approx([1, 0, 1])


def test_a_switched_constraint_holds_only_while_its_switch_is_on():
    model, items = knapsack()
    first, _, last = items
    # Whoever takes the last must leave the first.
    model.require_if([last], [(-1, first)], big_m=1)
    assert model.solve().x[items] == pytest.approx([1, 1, 0])


def test_the_lp_text_adds_up_the_terms_of_one_variable():
    model = LinearModel()
    amount = model.variable("amount", 0, 9, whole=True)
    model.require(total([amount, amount]), ">=", 3)
    model.objective += [(1.5, amount), (2, model.one), (-2, model.one)]
    assert model.as_lp().splitlines() == [
        "Minimize",
        " objective: +1.5 amount",
        "Subject To",
        " c1: +2 amount >= 3",
        "Bounds",
        " 1 <= one <= +1",
        " 0 <= amount <= +9",
        "General",
        " amount",
        "End",
    ]
