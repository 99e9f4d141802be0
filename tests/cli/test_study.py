"""bmoll study: its statistics, and what it does with a folder that is already in use."""
import json
import signal
import statistics

from program import ENDLESS, GKV1, ProgramTest, example, gkv1_value, strict_json

NOISY = {"problem": str(GKV1), "trials": 4, "seed": 7, "random_starts": True,
         "options": {"formulation": "rn", "max_iterations": 30},
         "sweep": {"gradient_noise": [0.5, 2]}}
T_975_WITH_3_DEGREES = 3.182446305284263

# The follower has no answer where x < 0, which is where some random starts fall.
PARTLY_CONCAVE = """
upper: {variables: {x: {min: -2, max: 2}}, minimize: (x - 1)^2 + y^2}
lower: {variables: {y: {start: 1}}, minimize: x*y^2}
"""
WITH_DATA = """
parameters: {shift: 0}
data: {c: {file: c.csv}}
upper: {variables: {x: {}}, minimize: "(x - c[1])^2 + y + shift"}
lower: {variables: {y: {}}, minimize: ["y^2", "(y - c[2])^2"]}
"""


class Study(ProgramTest):
    def study(self, settings, *words, out="out", **how):
        self.write("s.yaml", json.dumps(settings))
        return self.json_of("study", "s.yaml", "--out", out, *words, **how)

    def test_another_version_extends_a_study_and_each_trial_names_its_own(self):
        settings = {"problem": str(GKV1), "trials": 2, "options": {"formulation": "rn"}}
        self.study(settings)
        first, second = (f"out/trials/run-001-trial-00{k}.json" for k in (1, 2))
        for name, version in (("out/manifest.json", "0.0.1"), (first, None), (second, "9.0.0")):
            saved = {**json.loads(self.read(name)), "bmoll": version}
            self.write(name, json.dumps({key: value for key, value in saved.items() if value}))
        self.study({**settings, "trials": 3})
        own = self.run_bmoll("--version").stdout.split()[1]
        self.assertEqual([row["bmoll_version"] for row in self.rows("out/trials.csv")],
                         ["0.0.1", "9.0.0", own])
        self.assertIn("Several versions of bmoll ran these trials", self.read("out/report.html"))

    def values(self, out):
        return [(r["trial"], r["iteration"], r["value"]) for r in self.rows(out + "/history.csv")]

    def test_means_and_intervals_follow_from_the_trials(self):
        summary = self.study(NOISY)
        self.assertEqual(summary, strict_json(self.read("out/summary.json")))
        self.assertEqual([run["swept"]["gradient_noise"] for run in summary["runs"]], ["0.5", "2"])
        for run in summary["runs"]:
            rows = [row for row in self.rows("out/trials.csv")
                    if row["gradient_noise"] == run["swept"]["gradient_noise"]]
            self.assertEqual([row["seed"] for row in rows], ["7", "8", "9", "10"])
            values = [float(row["value"]) for row in rows]
            self.assertEqual(len(set(values)), 4)
            mean = statistics.mean(values)
            half = T_975_WITH_3_DEGREES * statistics.stdev(values) / 2
            self.assertAlmostEqual(run["value"]["mean"], mean, 12)
            for end, exact in zip(run["value"]["interval"], (mean - half, mean + half)):
                self.assertAlmostEqual(end, exact, 10)
        self.assertEqual(len(self.rows("out/history.csv")), 2 * 4 * 31)
        self.assertEqual(self.read("out/figures/value-by-iteration.svg").count('opacity="0.2"'), 2)

    def test_a_trial_is_the_solve_with_its_seed_on_any_number_of_jobs(self):
        self.study(NOISY, "--jobs", 1, out="one")
        self.study(NOISY, "--jobs", 3, out="three")
        self.assertEqual(self.values("one"), self.values("three"))
        result, = self.json_of("solve", GKV1, "-f", "rn", "-omax_iterations=30", "-oseed=10",
                               "-ogradient_noise=2", "-orandom_start=true")["results"]
        last = self.rows("one/trials.csv")[-1]
        self.assertEqual(float(last["value"]), result["value"])
        self.assertAlmostEqual(float(last["score_ra"]), gkv1_value("ra", result["x"][0]), 6)

    def test_failed_trials_are_shown_and_left_out(self):
        self.write("m.yaml", PARTLY_CONCAVE)
        study = {"problem": "m.yaml", "trials": 12, "random_starts": True}
        run, = self.study(study, status=1)["runs"]
        failed = run["statuses"]["lower_level_failed"]
        self.assertEqual((run["failed"], run["value"]["count"]), (failed, 12 - failed))
        self.assertAlmostEqual(run["value"]["mean"], 0, 6)
        self.assertIn(f"{failed} of 12 trials ended as lower_level_failed, left out",
                      self.read("out/report.html"))
        self.assertIn(f"({failed} of 12 failed)", self.read("out/figures/value-by-iteration.svg"))

    def test_only_missing_and_damaged_trials_run_again(self):
        self.study({**NOISY, "trials": 2})
        kept = self.rows("out/trials.csv")[0]
        (self.folder / "out/trials/run-001-trial-002.json").unlink()
        self.write("out/trials/run-002-trial-001.json", '{"results": [{"form')
        self.study(NOISY)
        self.assertEqual(self.rows("out/trials.csv")[0], kept)
        self.study(NOISY, out="fresh")
        self.assertEqual(self.values("out"), self.values("fresh"))

    def test_an_interrupted_study_keeps_its_finished_trials(self):
        self.write("s.yaml", json.dumps({"problem": str(GKV1), "options": {"formulation": "rn"},
                                         "runs": {"quick": {}, "endless": {"options": ENDLESS}}}))
        words = ("study", "s.yaml", "--out", "out", "--jobs", 1)
        with self.on_terminal("1 of 2 trials", *words) as process:
            self.refused("another study is running", *words)
            process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(), 1)
        files = sorted(path.name for path in (self.folder / "out").rglob("*") if path.is_file())
        self.assertEqual(files, ["manifest.json", "run-001-trial-001.json"])

    def test_another_studys_folder_is_refused(self):
        self.write("m.yaml", WITH_DATA)
        self.write("c.csv", "1,2\n")
        study = {"problem": "m.yaml", "options": {"formulation": "ra"},
                 "sweep": {"parameters.shift": [-1, 5]}}
        for run, value in zip(self.study(study)["runs"], (1, 7), strict=True):
            self.assertAlmostEqual(run["value"]["mean"], value, 6)
        before = self.read("out/trials.csv")
        self.assertIn(",-1,", before)
        for change in ({"name": "other"}, {"seed": 2}, {"options": {"formulation": "rn"}}):
            self.write("s.yaml", json.dumps({**study, **change}))
            self.refused("another study", "study", "s.yaml", "--out", "out")
        self.write("s.yaml", json.dumps(study))
        self.write("c.csv", "1,3\n")
        self.refused("data", "study", "s.yaml", "--out", "out")
        self.assertEqual(self.read("out/trials.csv"), before)

    def test_the_users_own_files_are_left_alone(self):
        self.write("summary.json", "mine")
        self.refused("summary.json", "study", self.write("s.yaml", json.dumps(NOISY)), "--out", ".")
        self.assertEqual(self.read("summary.json"), "mine")

    def test_a_mistake_shows_before_anything_is_written(self):
        runs = {"a": {}, "b": {"parameters": {"size": 2}}}
        self.write("s.yaml", json.dumps({**NOISY, "runs": runs}))
        self.refused("(?s)size.*run 'b", "study", "s.yaml", "--out", "out")
        self.assertFalse((self.folder / "out").exists())

    def test_caution_trades_expected_value_for_the_worst_case(self):
        runs = self.json_of("study", example("studies/caution.yaml"), "--out", "out")["runs"]
        expected, worst = ([run["scores"][under]["mean"] for run in runs] for under in ("rn", "ra"))
        self.assertAlmostEqual(expected[0], runs[0]["value"]["mean"], 5)
        self.assertEqual(expected, sorted(expected, reverse=True))
        self.assertEqual(worst, sorted(worst))
        self.assertIn("cvar_level=0.95", self.read("out/figures/expected-against-worst.svg"))

    def test_fronts_get_a_sheet(self):
        self.study({"problem": str(example("tp2.yaml")),
                    "options": {"formulation": "opt", "front_points": 5}})
        values = [float(row["value"]) for row in self.rows("out/fronts.csv")]
        self.assertAlmostEqual(min(values[0::2]), 0.5, 3)
        self.assertAlmostEqual(min(values[1::2]), 0, 3)
