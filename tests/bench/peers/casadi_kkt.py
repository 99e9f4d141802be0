"""A bilevel problem as one NLP on the follower's KKT conditions, with exact sparse derivatives.

Complementarity is relaxed (Scholtes, 2001) and tightened in warm-started stages.
"""
import time
from typing import Any

import casadi as ca  # type: ignore[import]
import numpy as np

from casadi_models import Array, Model

QUIET = {"print_time": False, "ipopt.print_level": 0, "ipopt.sb": "yes"}
RELAXATIONS = 1e-1, 1e-3, 1e-5, 1e-8
MOST_SECONDS = 10


def nodes_of(formulation: str, kinked: bool) -> tuple[Array, Array]:
    """First weights and their masses: Gauss-Legendre for the mean, and a grid for the worst."""
    if formulation == "opt":
        return np.array([0.5]), np.ones(1)
    if formulation == "ra":
        return np.linspace(0, 1, 9), np.ones(9)
    points, masses = np.polynomial.legendre.leggauss(16 if kinked else 6)  # type: ignore
    return (points + 1) / 2, masses / 2


class Follower:
    """One copy's KKT conditions in v, which is y and the multipliers, and a solver to start it."""

    def __init__(self, model: Model) -> None:
        x, w, y = ca.SX.sym("x", model.start.size), ca.SX.sym("w"), ca.SX.sym("y", model.m)
        g, h = model.inequalities(x, y), model.equalities(x, y)
        first, second = model.lower(x, y)
        objective, rows = w * first + (1 - w) * second, ca.vertcat(g, h)
        duals = ca.SX.sym("duals", rows.numel())
        self.inequalities, self.equalities = g.numel(), h.numel()
        self.conditions = ca.Function("conditions", [x, w, ca.vertcat(y, duals)], [
            ca.vertcat(ca.gradient(objective + ca.dot(duals, rows), y), h), g,
            -g * duals[:g.numel(), 0], model.upper(x, y), model.peaks(x, y)])
        self.solver = ca.nlpsol("follower", "ipopt",
                                {"x": y, "p": ca.vertcat(x, w), "f": objective, "g": rows},
                                QUIET | {"ipopt.tol": 1e-6})
        self.least = np.r_[np.full(model.m, -np.inf), np.zeros(g.numel()),
                           np.full(h.numel(), -np.inf)]

    def respond(self, x: Array, w: float) -> Any:
        lowest = np.r_[np.full(self.inequalities, -np.inf), np.zeros(self.equalities)]
        found = self.solver(p=np.r_[x, w], lbg=lowest, ubg=0)
        return ca.vertcat(found["x"], found["lam_g"])


def solve(model: Model, formulation: str) -> tuple[Array, bool]:
    """The decision, and whether Ipopt accepted it."""
    began = time.perf_counter()
    follower = Follower(model)
    x, relaxation = ca.SX.sym("x", model.start.size), ca.SX.sym("relaxation")
    variables = [(x, model.start, *model.x_bounds)]
    zeros, negatives, values = [model.x_equalities(x)], [model.x_inequalities(x)], []

    def add(start: Any, least: Any = -np.inf, most: float = np.inf) -> Any:
        variables.append((ca.SX.sym("v", ca.DM(start).numel()), start, least, most))
        return variables[-1][0]

    nodes, masses = nodes_of(formulation, follower.inequalities > 0)
    worst_at_start = -np.inf
    for node in nodes:
        response = follower.respond(model.start, node)
        *_, first_value, first_peaks = follower.conditions(model.start, node, response)
        w = add(node, 0, 1) if formulation == "opt" else node
        stationary, g, products, value, peaks = follower.conditions(
            x, w, add(response, follower.least))
        zeros.append(stationary)
        negatives += [g, products - relaxation]
        if peaks.numel() > 0:
            top = add(ca.mmax(first_peaks))
            negatives.append(peaks - top)
            value, first_value = value + top, first_value + ca.mmax(first_peaks)
        values.append(value)
        worst_at_start = max(worst_at_start, float(first_value))
    objective = ca.dot(ca.DM(masses), ca.vertcat(*values))
    if formulation == "ra":
        objective = add(worst_at_start)
        negatives.append(ca.vertcat(*values) - objective)

    zero, negative = ca.vertcat(*zeros), ca.vertcat(*negatives)
    symbols, start, least, most = (
        ca.vertcat(*(own[0] if k == 0 else ca.DM.ones(own[0].numel()) * own[k]
                     for own in variables)) for k in range(4))
    options = QUIET | {"ipopt.max_wall_time": MOST_SECONDS}
    if follower.inequalities > 0:
        options |= {"ipopt.warm_start_init_point": "yes", "ipopt.mu_strategy": "adaptive"}
    solver = ca.nlpsol("leader", "ipopt", {"x": symbols, "p": relaxation, "f": objective,
                                           "g": ca.vertcat(zero, negative)}, options)
    lowest = np.r_[np.zeros(zero.numel()), np.full(negative.numel(), -np.inf)]
    found = {"x": start, "lam_x": 0, "lam_g": 0}
    for stage in RELAXATIONS if follower.inequalities > 0 else (0,):
        found = solver(x0=found["x"], lam_x0=found["lam_x"], lam_g0=found["lam_g"], p=stage,
                       lbx=least, ubx=most, lbg=lowest, ubg=0)
        if time.perf_counter() - began > MOST_SECONDS:
            break
    accepted = solver.stats()["success"] and stage <= RELAXATIONS[-1]
    return np.clip(found["x"].full()[:x.numel(), 0], *model.x_bounds), accepted
