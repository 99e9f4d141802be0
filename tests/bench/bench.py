"""Measures the figures of docs/performance.md, and prints them as Markdown tables.

usage: bench.py [TABLE]...
"""
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
FORMULATIONS = ("opt", "rn", "ra")
GKV1_50 = "tests/models/gkv1_50.yaml"
Rows = Iterator[Iterable[object]]


def solve(problem: str, formulation: str, size: int = 0, parameter: str = "n",
          **options: object) -> dict[str, Any]:
    """One run's result, with its `total` seconds, loading included, and its peak `megabytes`."""
    command = ["build/bin/bmoll", "solve", problem, "-f", formulation, "--json"]
    command += ["--set", f"{parameter}={size}"] if size else []
    for name, value in options.items():
        command += ["-o", f"{name}={value}"]
    with subprocess.Popen(["/usr/bin/time", "-f", "%M", *command], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        output, memory = process.communicate()
    answer = json.loads(output)
    result: dict[str, Any] = answer["results"][0]
    if result["status"] not in ("converged", "completed"):
        sys.exit(f"{problem} {formulation}: {result['status']}: {result['message']}")
    return result | {"total": answer["load_seconds"] + result["seconds"],
                     "megabytes": int(memory.split()[-1]) / 1024}


def best_of(count: int, *runs: Callable[[], dict[str, Any]]) -> list[dict[str, Any]]:
    """Each run's quickest result. They take turns, so that a busy spell slows them alike."""
    rounds = [[run() for run in runs] for _ in range(count)]
    return [min(results, key=lambda result: float(result["total"])) for results in zip(*rounds)]


def baseline(name: str, formulation: str, size: int, threads: int) -> dict[str, Any]:
    # OpenBLAS is left to pick its own kernels.
    plain = {key: value for key, value in os.environ.items() if not key.startswith("OPENBLAS")}
    command = [sys.executable, "tests/bench/baseline.py", name, formulation, str(size)]
    result: dict[str, Any] = json.loads(
        subprocess.check_output(command, env=plain | {"OPENBLAS_NUM_THREADS": str(threads)}))
    return result | {"total": result["seconds"]}


def against_scipy() -> Rows:
    yield "Problem", "Formulation", "bmoll, ms", "SciPy, ms", "Times faster"
    for name, size, path in (("gkv1_50", 0, GKV1_50),
                             ("fair_ridge", 0, "examples/fair_ridge.yaml"),
                             ("gkv1_dense", 500, "examples/gkv1_dense.yaml"),
                             ("chain", 10_000, "examples/chain.yaml"),
                             ("chain", 10_000, "build/plugins/chain.so")):
        for formulation in FORMULATIONS[:2] if name == "chain" else FORMULATIONS:
            ours, *peers = best_of(3, partial(solve, path, formulation, size),
                                   *(partial(baseline, name, formulation, size, threads)
                                     for threads in (1, 2)))
            theirs = min(peers, key=lambda peer: float(peer["total"]))
            if abs(ours["value"] - theirs["value"]) > 1e-6 * abs(theirs["value"]):
                sys.exit(f"{name} {formulation}: {ours['value']}, but SciPy has {theirs['value']}")
            yield (Path(path).name + (f", n = {size:,}" if size else ""), formulation,
                   f"{1e3 * ours['total']:.1f}", f"{1e3 * theirs['seconds']:.1f}",
                   f"{theirs['seconds'] / ours['total']:.1f}")


def dense() -> Rows:
    one = float(subprocess.check_output(["build/tests/cholesky", "500"]))
    yield "Formulation", "Lower solves", "Total, ms", "One Cholesky, ms", "Total, in Choleskys"
    for formulation in FORMULATIONS:
        [run] = best_of(7, partial(solve, "examples/gkv1_dense.yaml", formulation, 500, threads=1))
        yield (formulation, run["lower_solves"], f"{1e3 * run['total']:.1f}", f"{1e3 * one:.2f}",
               f"{run['total'] / one:.0f}")


def growth(small: dict[str, Any], large: dict[str, Any]) -> tuple[str, ...]:
    return (f"{small['total']:.2f}", f"{small['megabytes']:.0f}",
            f"{large['total']:.2f}", f"{large['megabytes']:.0f}",
            f"{large['total'] / small['total']:.1f}",
            f"{large['megabytes'] / small['megabytes']:.1f}")


def scale() -> Rows:
    yield ("sp1.yaml", "n = 100,000, s", "MB", "n = 1,000,000, s", "MB", "Times as long",
           "Times the memory")
    for formulation in FORMULATIONS:
        small, large = best_of(5, *(partial(solve, "examples/sp1.yaml", formulation, size)
                                    for size in (100_000, 1_000_000)))
        yield formulation, *growth(small, large)


def followers() -> Rows:
    yield ("homes.yaml", "1,000 homes, s", "MB", "10,000 homes, s", "MB", "Times as long",
           "Times the memory")
    for formulation in FORMULATIONS:
        yield formulation, *growth(*best_of(3, *(
            partial(solve, "examples/homes.yaml", formulation, size, "H")
            for size in (1_000, 10_000))))


def variants() -> Rows:
    yield "chain at n = 10,000", *(f"{formulation}, s (MB)" for formulation in FORMULATIONS)
    for name, path, solver in (("as it is", "examples/chain.yaml", "auto"),
                               ("`linear_solver=cg`", "examples/chain.yaml", "cg"),
                               ("9,999 constraints on x", "tests/bench/chain_ramps.yaml", "auto"),
                               ("bounds on y", "tests/bench/chain_bounded.yaml", "auto")):
        runs = [solve(path, formulation, 10_000, linear_solver=solver)
                for formulation in FORMULATIONS]
        yield name, *(f"{run['total']:.2f} ({run['megabytes']:.0f})" for run in runs)


def threads() -> Rows:
    yield "chain.yaml under rn, n", "One thread, s", "Two threads, s", "Times faster"
    for size, count in ((10_000, 25), (100_000, 7)):
        one, two = (run["seconds"] for run in best_of(count, *(
            partial(solve, "examples/chain.yaml", "rn", size, threads=used) for used in (1, 2))))
        yield f"{size:,}", f"{one:.3f}", f"{two:.3f}", f"{one / two:.2f}"


def callbacks() -> Rows:
    sys.path.insert(0, str(ROOT / "capi/python"))
    import calls
    yield from calls.rows()


def ranks() -> Rows:
    study = {"problem": str(ROOT / GKV1_50), "trials": 40,
             "options": {"formulation": "rn", "gradient_noise": 2, "max_iterations": 5000,
                         "history": "thinned"}}
    launcher = ["mpirun", *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]
    yield "One rank, s", "Two ranks, s", "Times faster"
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.yaml").write_text(json.dumps(study))
        for count in ("1", "2"):
            began = time.perf_counter()
            subprocess.run([*launcher, "-n", count, ROOT / "build/bin/bmoll", "study", "study.yaml",
                            "--out", count], cwd=folder, check=True, capture_output=True)
            seconds.append(time.perf_counter() - began)
    yield *(f"{own:.1f}" for own in seconds), f"{seconds[0] / seconds[1]:.2f}"


def noise() -> Rows:
    yield "Formulation", "Mean gap", "Largest gap", "Slowest run, s"
    for formulation in FORMULATIONS:
        best = solve(GKV1_50, formulation)["value"]
        runs = [solve(GKV1_50, formulation, gradient_noise=2, hessian_noise=0.2,
                      max_iterations=5000, seed=seed) for seed in range(1, 11)]
        gaps = [run["value"] - best for run in runs]
        yield (formulation, f"{sum(gaps) / len(gaps):.3f}", f"{max(gaps):.3f}",
               f"{max(run['total'] for run in runs):.2f}")


def random_problems() -> Rows:
    yield "Family", "Outcome"
    for family in ("scaled", "bounded", "restated", "zero", "edge"):
        count = "2000" if family == "scaled" else "300"
        run = subprocess.run(["build/tests/hunt", count, family], capture_output=True, text=True)
        yield family, run.stdout.splitlines()[-1]


def main() -> None:
    tables: dict[str, Callable[[], Rows]] = {
        "scipy": against_scipy, "dense": dense, "scale": scale, "variants": variants,
        "followers": followers, "threads": threads, "callbacks": callbacks, "ranks": ranks,
        "noise": noise, "random": random_problems}
    if not set(sys.argv[1:]) <= set(tables):
        sys.exit(f"the tables are {', '.join(tables)}, casadi and blvpy")
    os.chdir(ROOT)
    for name in sys.argv[1:] or tables:
        print(f"\n## {name}\n")
        for number, row in enumerate(tables[name]()):
            cells = [str(cell) for cell in row]
            print("|", " | ".join(cells), "|", flush=True)
            if number == 0:
                print("|" + "---|" * len(cells))


if __name__ == "__main__":
    main()
