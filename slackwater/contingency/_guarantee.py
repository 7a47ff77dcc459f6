"""The paper's guarantee, read backwards: what a greedy plan costs is a lower bound on the cheapest."""

import math
from typing import Literal

import numpy as np

from ._model import CLOSED, OPEN, Model
from ._plans import Plan

# The rule of each stage: the greedy algorithm, or a desk's procedure.
Stages = Literal["A+A", "P+A", "P+P"]


def guaranteed_bound(model: Model, plan: Plan, stages: Stages, least_setup: float) -> float:
    """Raise a bound on any plan's set-up cost to one on its whole cost.

    A greedy cover costs at most alpha times the cheapest. Any plan's open and activated sites together cover a
    scenario, so greedy recourse is at most alpha × (beta × that plan's set-up + its recourse). The paper adds the
    two stages up to (1 + beta) × alpha; kept apart, they give more.
    """
    alpha = math.fsum(1 / np.arange(1, model.graph.services_at.lengths().max(initial=1) + 1))
    if stages == "A+A":
        forced = model.rules == OPEN
        least_setup = max(least_setup, model.setup[forced].sum() + model.setup[plan.opened & ~forced].sum() / alpha)
    dear = (model.rules != CLOSED) & (model.recourse > 0)
    # A site that is next to free to open leaves no guarantee.
    if stages == "P+P" or (model.setup[dear] < model.recourse[dear] * 1e-100).any() or not model.setup[dear].all():
        return float(least_setup)
    beta = (model.recourse[dear] / model.setup[dear]).max(initial=0) * model.probability.sum()
    recourse = math.fsum(model.probability * [model.recourse[sites].sum() for sites in plan.activated])
    return float(least_setup + max(0, recourse / alpha - beta * least_setup) / max(1, beta))
