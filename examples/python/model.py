"""Solves a YAML model under each attitude to the follower's weights."""

from pathlib import Path

import bmoll

problem = bmoll.load(Path(__file__).parent.parent / "sp1.yaml", parameters={"n": 1})
for formulation, result in problem.solve_all().items():
    print(f"{formulation}: {result.status}, value {result.value:.4f} at x = {result.x[0]:.4f}")
