"""Defines SP1 by its values alone, and solves it for the worst case."""

import bmoll

problem = bmoll.define(
    bmoll.Upper(1, min=-2, max=3, start=1, minimize=lambda x, y: x + y + x * y / 2 + x**2 / 2),
    bmoll.Lower(1, minimize=[lambda x, y: (x - 1)**2 + (x - y)**2,
                             lambda x, y: (y - 3)**2 + (x - y)**2]),
)
result = problem.solve("ra")
print(f"ra: {result.status}, value {result.value:.4f} at x = {result.x[0]:.4f}")
