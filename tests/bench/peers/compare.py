"""Times bmoll against CasADi with Ipopt, or BLVPY, and prints a Markdown table.

usage: compare.py casadi|blvpy [MODEL...]
"""
import importlib.util
import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TypeVar

import yaml  # type: ignore[import]

import bmoll
import casadi_kkt
import casadi_models
from casadi_models import Array

Answer = TypeVar("Answer")


def timed(run: Callable[[], Answer]) -> tuple[float, Answer]:
    """The best of three runs, or one if it is long."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 1:
        began = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - began)
    return min(times), answer


def row(name: str, formulation: str, load: Callable[[], bmoll.Problem],
        peer: Callable[[], tuple[Array, bool]]) -> list[str]:
    """The peer's value is the true one at its decision, which is found off the clock."""
    ours, result = timed(lambda: load().solve(formulation))
    single, _ = timed(lambda: load().solve(formulation, starts=0))
    theirs, (x, accepted) = timed(peer)
    sign = -1 if "maximize" in yaml.safe_load(Path(f"{name}.yaml").read_text())["upper"] else 1
    value = load().evaluate(formulation, x).value
    lead = sign * (value - result.value) / max(abs(result.value), abs(value), 1e-3)
    verdict = "same" if abs(lead) <= 1e-6 else f"{'worse' if lead > 0 else 'better'}, {value:.7g}"
    return [name, formulation, f"{1e3 * ours:.1f}", f"{1e3 * single:.1f}", f"{1e3 * theirs:.0f}",
            f"{theirs / ours:.1f}",
            f"{result.value:.7g}" + ("" if result.converged else f" ({result.status})"),
            verdict + ("" if accepted else " (not converged)")]


def against_casadi(names: list[str]) -> Iterator[list[str]]:
    for name in names or casadi_models.MODELS:
        make = casadi_models.MODELS[name]
        for formulation in ("opt", "rn", "ra"):
            yield row(name, formulation, partial(bmoll.load, f"{name}.yaml", data=make().data),
                      lambda: casadi_kkt.solve(make(), formulation))


def with_one_objective(name: str) -> str:
    model = yaml.safe_load(Path(f"{name}.yaml").read_text())
    sense = "minimize" if "minimize" in model["lower"] else "maximize"
    model["lower"][sense] = " + ".join(f"({one})/2" for one in model["lower"][sense].values())
    return str(yaml.safe_dump(model, sort_keys=False))


def against_blvpy(names: list[str]) -> Iterator[list[str]]:
    if importlib.util.find_spec("blvpy") is None:
        sys.exit("BLVPY needs Python 3.12 or later; name one in PYTHON, and remove build/peers")
    import blvpy_models
    for name in names or blvpy_models.MODELS:
        yield row(name, "opt", partial(bmoll.load_text, with_one_objective(name)),
                  blvpy_models.MODELS[name])


def main() -> None:
    peers = {"casadi": against_casadi, "blvpy": against_blvpy}
    if len(sys.argv) < 2 or sys.argv[1] not in peers:
        sys.exit(__doc__)
    os.chdir(Path(__file__).resolve().parents[3] / "examples")
    print("| Model | | bmoll, ms | One start, ms | Peer, ms | Times faster | Value | Peer's |")
    print("|" + "---|" * 8)
    for cells in peers[sys.argv[1]](sys.argv[2:]):
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
