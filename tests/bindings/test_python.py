import concurrent.futures
import gc
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
import unittest
from pathlib import Path

import numpy as np
import scipy.sparse
from numpy.testing import assert_allclose

import bmoll
from header import ROOT

# The follower answers y = x + t, where t is its second weight.
MODEL = """
parameters: {target: 3}
data: {c: [1]}
upper:
  variables:
    x: {min: -5, max: 5}
  minimize: (y - target)^2 + x^2
lower:
  variables:
    y: {}
  minimize:
    - (y - x)^2
    - (y - x - c[1])^2
"""
FOLLOWER = {"near": lambda x, y, **_: (y - x)**2, "far": lambda x, y, **_: (y - x - 1)**2}
EXACT = dict(gradients=[lambda x, y: 2 * (y - x), lambda x, y: 2 * (y - x - 1)],
             hessian=lambda x, y, weights, _: 2 * sum(weights), hessian_variation="constant")
ENDLESS = dict(method="bsg", gradient_noise=1, max_iterations=10**9, time_limit=60)


def cost(x, y, **_):
    return (y - 3)**2 + x**2


def shifted(minimize=cost, lower=None, stochastic=False, **upper):
    return bmoll.define(bmoll.Upper(1, minimize=minimize, min=-5, max=5, **upper),
                        bmoll.Lower(1, minimize=FOLLOWER, **(lower or {})), stochastic=stochastic)


def raising(exception):
    def callback(*_):
        raise exception
    return callback


class Solving(unittest.TestCase):
    def test_a_model_and_callbacks_give_the_closed_forms(self):
        for problem in (bmoll.load_text(MODEL), shifted()):
            results = problem.solve_all()
            self.assertEqual([r.status for r in results.values()], ["converged"] * 3)
            assert_allclose([r.value for r in results.values()], [2, 3.125 + 1 / 12, 4.5], 1e-6)
            assert_allclose(results["ra"].variables["y"], 1.5, atol=1e-4)
            assert_allclose(results["rn"].history.value[-1], results["rn"].value, 1e-5)
            assert_allclose(problem.solve("cvar", cvar_level=0.5).x, [1.375], atol=1e-4)
            assert_allclose(problem.respond(1, count=3).y, [[2], [1.5], [1]], atol=1e-6)
            assert_allclose(problem.respond(0, [[1, 0], [0.75, 0.25]]).y, [[0], [0.25]], atol=1e-6)
            assert_allclose(problem.project(9), [5])
            assert_allclose(np.concatenate(problem.objectives(1, 4)), [2, 9, 4])

    def test_parameters_and_data(self):
        problem = bmoll.load_text(MODEL, {"target": 6}, {"c": [2]})
        self.assertEqual(problem.parameters, {"target": 6})
        assert_allclose(problem.solve("opt").value, 8, 1e-6)

    def test_sparse_data_arrays_and_labels(self):
        matrix = scipy.sparse.csr_matrix([[0, 2, 0], [3, 0, 4]])
        problem = bmoll.load_text("""
            sets: {sides: [left, right]}
            data: {A: }
            upper: {variables: [x], minimize: sum(y)}
            lower:
              variables: {y: {size: [sides, 3]}}
              minimize: sum((y - x*A)^2)/2 + norm1(y)
            """.replace("\n" + 12 * " ", "\n"), data={"A": matrix})
        self.assertEqual(problem.labels, {"y": [["left", "right"], []]})
        result = problem.evaluate("opt", [1])
        assert_allclose(result.variables["y"], [[0, 1, 0], [2, 0, 3]], atol=1e-7)
        assert_allclose(problem.respond([1], [1]).y, [result.y], atol=1e-7)
        assert_allclose(problem.objectives([0], [-1, 0, 0, 0, 0, 2])[1], [5.5])

    def test_beliefs_hold_for_one_run(self):
        problem = bmoll.load_text(MODEL)
        for options, mean in ((dict(dirichlet=np.array([3, 1])), 0.25),
                              (dict(scenarios=[[1, 0], [0.2, 0.8]]), 0.4),
                              (dict(scenarios={(1, 0): 0.1, (0, 1): 0.9}), 0.9),
                              (dict(dirichlet=None, random_start=True), 0.5)):
            assert_allclose(problem.solve("rn", **options).x, (3 - mean) / 2, atol=1e-4)

    def test_the_start(self):
        wells = shifted(lambda x, y: (x**2 - 1)**2)
        assert_allclose([wells.solve("rn", start=x).x[0] for x in (-0.9, 0.9)], [-1, 1], atol=1e-4)

    def test_maximizing(self):
        problem = shifted(None, maximize=lambda x, y: -cost(x, y),
                          gradients=lambda x, y: (-2 * x, -2 * (y - 3)))
        assert_allclose(problem.solve("ra").value, -4.5, 1e-6)

    def test_each_way_to_give_x_at_most_a_half(self):
        disc = bmoll.Constraints(lambda x: x**2 - 0.25, by_x=lambda x: 2 * x)
        for upper in (dict(linear=bmoll.Linear([[2]], max=1)),
                      dict(constraints=bmoll.Constraints(disc.values)),
                      dict(constraints=disc, constraint_hessian=lambda x, mu: 2 * mu),
                      dict(projection=lambda x: np.clip(x, -5, 0.5))):
            with self.subTest(list(upper)):
                assert_allclose(shifted(**upper).solve("ra").value, 6.5, 1e-5)

    def test_one_function_for_all_of_a_levels_objectives(self):
        def both(x, y):
            return [sum((y - x)**2), sum((y - x - [1, 2, 3])**2)]

        def slopes(x, y):
            return [2 * (y - x), 2 * (y - x - [1, 2, 3])]

        leader = bmoll.Objectives(lambda x, y: [sum((y - 3)**2), x[0]**2], 2)
        for given in (False, True):
            problem = bmoll.define(
                bmoll.Upper(1, minimize=leader, gradients=(
                    lambda x, y: ([[0], 2 * x], [2 * (y - 3), 0 * y])) if given else None),
                bmoll.Lower(3, minimize=bmoll.Objectives(both, ["near", "far"]),
                            gradients=slopes if given else None))
            self.assertEqual(problem.lower_objectives, ["near", "far"])
            result = problem.evaluate("rn", 1)
            assert_allclose(result.values, [12 - 12 + 14 / 3, 1], 1e-7)
            assert_allclose(result.gradients, [[-6], [2]], 1e-7)
        with self.assertRaisesRegex(bmoll.InputError, r"shape \(2,\), where \(3,\)"):
            bmoll.define(bmoll.Upper(1, minimize=lambda x, y: x),
                         bmoll.Lower(3, minimize=bmoll.Objectives(both, 3))).solve("rn")

    def test_a_bump_that_a_coarse_rule_misses_moves_the_decision(self):
        def bump(x, y):
            return x**2 - x * np.exp(-((y - x - 0.47) / 0.004)**2) / (0.004 * np.sqrt(np.pi))

        result = shifted(bump, lower=EXACT, start=2).solve("rn")
        assert_allclose([result.converged, result.value], [1, -0.25], 1e-6)

    def test_constraints_on_y(self):
        cap = bmoll.Constraints(lambda x, y: y - x - 0.5, ["linear"], name="cap",
                                by_x=lambda x, y: -1, by_y=bmoll.Sparse([0], [0], lambda x, y: 1))
        problem = shifted(lower=dict(constraints=cap, **EXACT))
        assert_allclose(problem.solve("opt").value, 3.125, 1e-5)
        [active] = problem.evaluate("rn", 0).active
        self.assertEqual(active.name, "cap")
        assert_allclose([active.multiplier, active.share], [0.25, 0.5], atol=0.05)
        for lower in (dict(max=0.5), dict(linear=bmoll.Linear([2], max=1))):
            assert_allclose(shifted(lower={**lower, **EXACT}).solve("opt").value, 6.25, 1e-5)

    def test_a_front(self):
        problem = shifted({"size": lambda x, y: x**2, "miss": lambda x, y: (y - 3)**2},
                          gradients={"miss": lambda x, y: (0, 2 * (y - 3)),
                                     "size": lambda x, y: (2 * x, 0)})
        front = problem.solve("rn", front_points=8).front
        x = front.x[:, 0]
        assert_allclose([x.min(), x.max()], [0, 2.5], atol=1e-2)
        assert_allclose(front.values, np.column_stack([x**2, (x - 2.5)**2 + 1 / 12]), atol=1e-5)

    def test_sample_keys(self):
        seen = set()
        problem = shifted(lambda x, y, sample: seen.add(sample) or cost(x, y), stochastic=True)
        problem.solve("rn", max_iterations=10)
        self.assertIn(0, seen)
        self.assertGreater(len(seen), 2)

    def test_threads_share_a_problem(self):
        for problem in (bmoll.load_text(MODEL), shifted()):
            gc.collect()
            with concurrent.futures.ThreadPoolExecutor(4) as pool:
                values = [result.value for result in pool.map(problem.solve, ["opt", "ra"] * 2)]
            assert_allclose(values, [2, 4.5] * 2, 1e-6)

    def test_a_solve_within_a_callback(self):
        inner, seen = shifted(), []
        outer = shifted().solve("rn", progress=lambda _: seen.append(inner.evaluate("rn", 0).value))
        assert_allclose([seen[0], outer.value], [6.25 + 1 / 12, 3.125 + 1 / 12], 1e-6)

    def test_a_callback_may_change_its_arguments(self):
        def spoiling(x, y):
            y -= x
            return y**2
        problem = bmoll.define(bmoll.Upper(1, cost), bmoll.Lower(1, [spoiling, FOLLOWER["far"]]))
        assert_allclose(problem.objectives(1, 4)[1], [9, 4])

    def test_the_log_holds_for_one_run(self):
        problem, lines = shifted(), []
        problem.solve("rn", log=lines.append)
        logged = "\n".join(lines)
        self.assertIn("iter", logged)
        problem.solve("rn")
        self.assertEqual("\n".join(lines), logged)

    def test_options(self):
        self.assertIn(("method", "auto"), [option[:2] for option in bmoll.options()])


def shop(**upper):
    """That of examples/quota.yaml, without its constraint."""
    return bmoll.define(
        bmoll.Upper(1, maximize=lambda x, y: (x - 1) * y, min=1, max=10, start=10, **upper),
        bmoll.Lower(1, [lambda x, y: x * y + (y - 6)**2, lambda x, y: x * y / 2 + (y - 6)**2]))


class UpperConstraints(unittest.TestCase):
    def test_each_way_to_give_a_quota(self):
        exact = bmoll.Constraints(lambda x, y: 4 - y, by_x=bmoll.Sparse([], []),
                                  by_y=lambda x, y: -1, name="quota")
        for name, problem in {
            "least <= amount": bmoll.load(ROOT / "examples/quota.yaml"),
            "quota": shop(coupling=exact),
            "coupling1": shop(coupling=bmoll.Constraints(exact.values)),
            "row": shop(linear_coupling=bmoll.Linear([0, 1], min=4, name="row")),
        }.items():
            with self.subTest(name):
                results = problem.solve_all()
                assert_allclose([r.value for r in results.values()], [28, 13.5, 12], 1e-5)
                [binding] = results["ra"].binding
                [violated] = problem.evaluate("ra", 8).violated
                self.assertEqual((binding.name, violated.name), (name, name))
                assert_allclose([binding.multiplier, *binding.weights], [5, 1, 0], atol=1e-3)
                assert_allclose([violated.violation, *violated.weights], [2, 1, 0], atol=1e-4)
                self.assertEqual(results["ra"].violated, [])

    def test_constraints_on_x_need_not_be_convex(self):
        for kind in ("nonconvex", "nonlinear_equality"):
            outside = bmoll.Constraints(lambda x: 4 - x**2, [kind])
            result = shifted(constraints=outside, start=4).solve("ra")
            assert_allclose([result.value, *result.x], [5, 2], 1e-5)
            [binding] = result.binding
            assert_allclose(binding.multiplier, 0.5, 1e-3)
            self.assertEqual(binding.weights.size, 0)

    def test_misplaced_constraints_are_refused(self):
        with self.assertRaisesRegex(bmoll.InputError, "upper.coupling"):
            shop(constraints=bmoll.Constraints(cost, by_y=cost))
        with self.assertRaisesRegex(bmoll.InputError, "needs 2 columns"):
            shop(linear_coupling=bmoll.Linear([1], min=4))
        with self.assertRaisesRegex(bmoll.InputError, "kind of a lower constraint"):
            shifted(lower=dict(constraints=bmoll.Constraints(cost, ["nonconvex"])))


class Followers(unittest.TestCase):
    @staticmethod
    def home(need, **more):
        """Buys need - w x/2."""
        wishes = [lambda x, y: x @ y + (y - need)**2, lambda x, y: (y - need)**2]
        return bmoll.Follower(bmoll.Lower(1, minimize=wishes, hessian_variation="constant"), **more)

    def test_terms_add_up_under_each_followers_beliefs(self):
        homes = [self.home(1, terms=lambda x, y: x @ y, dirichlet=[3, 1]),
                 self.home(2, terms=lambda x, y: x @ y, name="large")]
        problem = bmoll.define(bmoll.Upper(1, maximize=lambda x, y: -x**2, degree=0), homes)
        assert_allclose(problem.solve("rn").value, 9 / 6.5, 1e-7)
        worst = problem.solve("ra")
        assert_allclose(worst.value, 9 / 8, 1e-7)
        self.assertEqual(list(worst.followers), ["1", "large"])
        assert_allclose(worst.followers["large"].y, [2 - 0.375], 1e-5)

    def test_the_leader_sees_the_whole_y(self):
        leader = bmoll.Upper(1, minimize=lambda x, y: sum(y)**2, degree=2)
        problem = bmoll.define(leader, [self.home(1), self.home(2).lower])
        assert_allclose(problem.evaluate("rn", [2]).value, 4 + 1 / 6, 1e-7)

    def test_a_family_in_a_model(self):
        result = bmoll.load(ROOT / "examples/homes.yaml").solve("ra")
        assert_allclose(result.followers["2"].y, result.variables["load"][1])
        assert_allclose(result.followers["2"].weights, [1, 0])


class Failing(unittest.TestCase):
    def test_bad_input_names_its_cause(self):
        problem = shifted()
        for cause, attempt in {
            "absent.yaml": lambda: bmoll.load("absent.yaml"),
            "tolerance": lambda: problem.solve("rn", tolerence=1),
            "solve_all": lambda: problem.solve("all"),
            "target": lambda: bmoll.load_text(MODEL, {"targte": 1}),
            "null character": lambda: bmoll.load_text(MODEL + "\0"),
            "vector or a matrix": lambda: bmoll.load_text(MODEL, data={"c": np.ones((3, 0))}),
            "2": lambda: problem.evaluate("rn", [1, 2]),
            "upper.start has 2": lambda: shifted(start=[1, 2]),
            "minimize or maximize": lambda: shifted(maximize=cost),
            "gradient for each": lambda: shifted(lower=dict(gradients=cost)),
            r"shape \(2,\)": lambda: shifted(lambda x, y: [1, 2]).solve("rn"),
            "the pair": lambda: shifted(gradients=cost).solve("rn"),
            "integer": lambda: shifted(lower=dict(hessian=bmoll.Sparse([0.5], [0]))),
        }.items():
            with self.subTest(cause), self.assertRaisesRegex(bmoll.InputError, cause):
                attempt()

    def test_an_answer_that_is_no_real_number(self):
        for answer in (None, 1j, "1"):
            with self.assertRaises(TypeError):
                shifted(lambda x, y: answer).solve("rn")

    def test_exceptions_come_through(self):
        for exception in (ZeroDivisionError("mine"), KeyboardInterrupt(), SystemExit(3)):
            problem = shifted(raising(exception))
            for attempt in (problem.solve_all, problem.check, lambda: problem.respond(0),
                            lambda: shifted().solve("rn", progress=raising(exception)),
                            lambda: shifted().solve("rn", log=raising(exception))):
                with self.assertRaises(type(exception)) as caught:
                    attempt()
                self.assertIs(caught.exception, exception)

    def test_undefined_points(self):
        nowhere = raising(bmoll.Undefined())
        self.assertEqual(shifted(nowhere).solve("rn").status, "evaluation_failed")
        partly = shifted(lambda x, y: nowhere() if x > 1.6 else cost(x, y), start=-4)
        assert_allclose(partly.solve("ra").value, 4.5, 1e-6)

    def test_progress_stops_a_run(self):
        result = shifted().solve("rn", progress=lambda step: step.iteration >= 3, **ENDLESS)
        self.assertEqual(result.status, "interrupted")

    def test_a_limit_holds_within_a_lower_solve_and_while_scoring(self):
        def slow(x, y):
            calls.append(time.sleep(0.01))
            return [sum(np.cosh(y - x)), sum(y**2)]

        problem = bmoll.define(bmoll.Upper(1, minimize=lambda x, y: sum(y), start=1),
                               bmoll.Lower(30, minimize=bmoll.Objectives(slow, 2)))
        # One Hessian takes 2,000 calls, and each of them sleeps.
        for run in (lambda: problem.solve("rn", time_limit=0.1).message,
                    lambda: problem.evaluate("ra", 1, time_limit=0.1).message,
                    lambda: problem.respond(1, time_limit=0.1).failure):
            calls = []
            self.assertIn("the time limit was reached", run())
            self.assertLess(len(calls), 100)

    def test_a_value_that_could_not_be_completed_says_so(self):
        def stop(step):
            pause[0] = 0.1
            return True

        pause = [0]
        result = shifted(lambda x, y: time.sleep(pause[0]) or cost(x, y), lower=EXACT).solve(
            "rn", progress=lambda step: step.iteration > 0 and stop(step))
        self.assertEqual(result.status, "interrupted")
        self.assertIn("the value is the run's last estimate", result.message)
        assert_allclose(result.value, cost(result.x, result.x + 0.5) + 1 / 12, 1e-6)

    def test_ctrl_c_comes_through_wherever_it_lands(self):
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, before)
        stuck = shifted(lambda x, y: time.sleep(600))
        for problem in [bmoll.load_text(MODEL), shifted()] * 10 + [stuck]:
            with self.assertRaises(KeyboardInterrupt):
                threading.Timer(0.01, os.kill, [os.getpid(), signal.SIGINT]).start()
                problem.solve("rn", **ENDLESS)
        self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)

    def test_ctrl_c_keeps_the_best_point(self):
        with self.assertRaises(KeyboardInterrupt) as caught:
            shifted().solve("rn", progress=raising(KeyboardInterrupt()))
        self.assertEqual(caught.exception.results["rn"].x.shape, (1,))


class Packaging(unittest.TestCase):
    def test_pip_installs_a_package_that_runs_the_examples(self):
        with tempfile.TemporaryDirectory() as folder:
            source, site = Path(folder, "source"), Path(folder, "site")
            subprocess.run(["cp", "-r", ROOT / "capi/python", source], check=True)
            subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", "--no-index",
                            "--no-deps", "--no-build-isolation", "--no-cache-dir",
                            "--disable-pip-version-check", "--target", site, source], check=True)
            self.assertTrue((site / "bmoll/py.typed").exists())
            self.assertTrue((site / f"bmoll-{bmoll.version()}.dist-info").exists())
            for name in ("model", "callbacks"):
                printed = subprocess.check_output(
                    [sys.executable, ROOT / f"examples/python/{name}.py"], text=True,
                    env={**os.environ, "PYTHONPATH": str(site)})
                self.assertIn("ra: converged, value -0.1875 at x = -1.5000", printed)
