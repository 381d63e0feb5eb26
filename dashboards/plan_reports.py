"""The reports of a plan on paper: a search's result, and a replan."""

from dashboards.charts.gantt import gantt
from dashboards.page import Page, Section
from dashboards.text.plans import measures_listing, plan_sentence, search_sentence
from dashboards.text.replans import (
    forecasts_listing,
    limit_sentences,
    moves_listing,
    replan_sentence,
)
from optimizer.model.problem import Problem
from optimizer.solving import Result
from twin.real_floor import Replan


def result_report(result: Result, plant: Problem) -> Page:
    """Report on what `solve` found."""
    measures = measures_listing({"On paper": result.measures}, plant)
    return Page(
        title=plant.name,
        subtitle="The plan on paper, where nothing is random and nothing breaks down.",
        answer=[plan_sentence(plant, result.measures), search_sentence(plant, result)],
        sections=[
            Section("The plan", figures=[gantt(plant, result.plan, state=result.state)]),
            Section("Measures", listing=measures),
        ],
    )


def replan_report(result: Replan, plant: Problem) -> Page:
    """Report on a replan: the new plan, and what it means for each order and each machine."""
    forecasts = forecasts_listing(result, plant.clock)
    sections = [
        Section("The new plan", figures=[gantt(plant, result.plan, state=result.state)]),
        Section("Each order, without and with replanning", listing=forecasts),
    ]
    if result.moves:
        moves = moves_listing(result, plant.clock)
        sections.append(Section("What changes on each machine", listing=moves))
    return Page(
        title=plant.name,
        subtitle="A new plan from the state of the floor.",
        answer=[replan_sentence(result), *limit_sentences(result.exceeded_limits, plant.clock)],
        sections=sections,
    )
