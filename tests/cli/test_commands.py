"""solve, eval, check and options: what they print, and their exit statuses."""
import os
import re
import signal

from program import (ENDLESS, GKV1, GKV1_DECISIONS, ROOT, ProgramTest, example, gkv1_value,
                     strict_json)

# y = min(x, 1). At the best decision x = 2 the bound's multiplier is 2 (x - y) = 2.
CAPPED = """
upper: {variables: {x: {}}, minimize: (x - 2)^2 + (y - 3)^2}
lower: {variables: {y: {max: 1}}, minimize: (y - x)^2}
"""
CONCAVE = """
upper: {variables: {x: {}}, minimize: x^2 + y^2}
lower: {variables: {y: {start: 1}}, minimize: [x*y - y^2, y - y^2]}
"""


def cells(text, label):
    """The cells of the first row of a table with this label."""
    line = next(line for line in text.splitlines() if line.strip().startswith(label + " "))
    return re.split(r"\s{2,}", line.strip()[len(label):].strip())


class Solve(ProgramTest):
    def test_each_decision_is_scored_under_each_attitude(self):
        answer = self.json_of("solve", GKV1)
        self.assertEqual((answer["format"], answer["problem"]), (1, "gkv1"))
        self.assertEqual([r["formulation"] for r in answer["results"]], ["opt", "rn", "ra"])
        for result in answer["results"]:
            self.assertEqual(result["status"], "converged")
            x, = result["x"]
            self.assertAlmostEqual(x, GKV1_DECISIONS[result["formulation"]], 3)
            self.assertEqual(result["value"], result["scores"][result["formulation"]])
            self.assertEqual(list(result["scores"]), ["opt", "rn", "ra"])
            for under, score in result["scores"].items():
                self.assertAlmostEqual(score, gkv1_value(under, x), 6)

    def test_the_table_shows_the_same_numbers_under_the_users_names(self):
        text = self.run_bmoll("solve", example("tariff.yaml")).stdout
        opt, rn, ra = self.json_of("solve", example("tariff.yaml"))["results"]
        self.assertEqual(cells(text, "price[3]"), [f"{r['x'][2]:.7g}" for r in (opt, rn, ra)])
        self.assertEqual(cells(text, "the worst for you (ra)"),
                         [f"{r['scores']['ra']:.7g}" for r in (opt, rn, ra)])
        self.assertEqual(cells(text, "bill"),
                         [f"{opt['weights'][0]:.7g}", "-", f"{ra['weights'][0]:.7g}"])

    def test_one_formulation_is_not_cross_scored_and_the_flag_wins(self):
        result, = self.json_of("solve", "-o", "formulation=opt", GKV1, "-f", "ra")["results"]
        self.assertEqual(result["formulation"], "ra")
        self.assertNotIn("scores", result)

    def test_long_vectors_are_shortened_in_the_table_alone(self):
        words = ("solve", example("sp1.yaml"), "-f", "opt", "--set", " n = 3000 ")
        text = self.run_bmoll(*words).stdout
        self.assertLess(len(text.splitlines()), 45)
        self.assertAlmostEqual(float(cells(text, "x[3000]")[0]), -1, 3)
        result, = self.json_of(*words)["results"]
        self.assertEqual((len(result["x"]), len(result["y"])), (3000, 3000))

    def test_active_constraints_come_with_multipliers(self):
        model = self.write("capped.yaml", CAPPED)
        result, = self.json_of("solve", model)["results"]
        active, = result["active_constraints"]
        self.assertAlmostEqual(active["multiplier"], 2, 3)
        shown, = cells(self.run_bmoll("solve", model).stdout, active["name"])
        self.assertAlmostEqual(float(shown), 2, 3)

    def test_a_front_takes_the_place_of_value_and_x(self):
        words = ("solve", example("tp2.yaml"), "-f", "opt", "-o", "front_points=6")
        result, = self.json_of(*words)["results"]
        self.assertFalse({"value", "x"} & set(result))
        self.assertGreater(len(result["front"]), 3)
        for point in result["front"]:
            self.assertAlmostEqual(point["values"][1], 2 * (point["x"][0] - 1) ** 2, 3)
        first = cells(self.run_bmoll(*words).stdout, "1")
        self.assertEqual(first[0], f"{result['front'][0]['values'][0]:.7g}")

    def test_a_failed_run_exits_with_1_and_says_why(self):
        run = self.run_bmoll("solve", self.write("m.yaml", CONCAVE), "-f", "ra", "--json", status=1)
        result, = strict_json(run.stdout)["results"]
        self.assertEqual((result["status"], result["value"]), ("lower_level_failed", None))
        self.assertIn(result["message"], run.stderr)

    def test_ctrl_c_returns_the_best_point(self):
        options = [f"-o{name}={value}" for name, value in ENDLESS.items()]
        with self.on_terminal("iteration", "solve", GKV1, "-frn", "--json", *options) as process:
            process.send_signal(signal.SIGINT)
            result, = strict_json(process.communicate()[0])["results"]
        self.assertEqual((process.returncode, result["status"]), (1, "interrupted"))
        self.assertAlmostEqual(result["value"], gkv1_value("rn", result["x"][0]), 6)

    def test_the_locale_changes_nothing(self):
        german = {**os.environ, "LC_ALL": "de_DE.UTF-8"}
        text = self.run_bmoll("eval", GKV1, "--x", "-1.5", "-f", "rn", env=german).stdout
        self.assertIn(" -3.375\n", text)


class Eval(ProgramTest):
    def test_values_and_gradients(self):
        results = self.json_of("eval", GKV1, "--x", "-4")["results"]
        for result, slope in zip(results, (0.5, -1, -2.5), strict=True):
            self.assertEqual(result["status"], "completed")
            self.assertAlmostEqual(result["value"], gkv1_value(result["formulation"], -4), 6)
            self.assertAlmostEqual(result["gradient"][0], slope, 5)

    def test_lists_as_people_write_them(self):
        words = ("eval", example("sp1.yaml"), "--set", "n=2", "-f", "opt", "--x")
        self.write("x.txt", "\ufeff-1\r\n2.5\r\n")
        for text in ("-1,2.5", "\u22121, 2.5 ", "[-1, 2.5]", "-1  25e-1", "-1; 2.5", "@x.txt"):
            self.assertEqual(self.json_of(*words, text)["results"][0]["x"], [-1, 2.5], text)
        self.refused(r"3 values.* has 2: x\[1\.\.2\]", *words, "1.0,2,3")
        self.refused("decimal comma", *words, "1,5,2,5")
        self.refused("(?s)value 1 of --x.*comma", *words, "1,5;2,5")
        self.refused("value 2 of --x", *words, "1,5 2")
        self.refused("value 2 of --x", *words, "1,,2")
        self.refused("value 1 of --x", *words, "inf,2")
        self.refused("absent.txt", *words, "@absent.txt")

    def test_a_decision_outside_the_bounds_gets_a_warning(self):
        self.assertIn("bounds", self.run_bmoll("eval", GKV1, "--x", "1").stderr)
        self.assertEqual(self.run_bmoll("eval", GKV1, "--x", "0").stderr, "")


class Check(ProgramTest):
    def test_a_sound_model(self):
        answer = self.json_of("check", example("tariff.yaml"))
        self.assertIs(answer["ok"], True)
        upper = answer["upper"]
        self.assertEqual([upper[k] for k in ("size", "bounds", "constraints", "equalities")],
                         [4, 8, 2, 1])
        self.assertIn("minimize discomfort", self.run_bmoll("check", example("tariff.yaml")).stdout)

    def test_a_finding_exits_with_1(self):
        answer = self.json_of("check", self.write("m.yaml", CONCAVE), status=1)
        self.assertIs(answer["ok"], False)
        self.assertTrue(any("convex" in finding["message"] for finding in answer["findings"]
                            if finding["severity"] != "ok"))


class Usage(ProgramTest):
    def test_help_and_version(self):
        self.assertRegex(self.run_bmoll("--version").stdout, r"^bmoll \d+\.\d+\.\d+\n$")
        self.assertIn("study", self.run_bmoll("--help").stdout)
        self.assertIn("--trace", self.run_bmoll("solve", "--help").stdout)

    def test_bad_usage_exits_with_2(self):
        self.refused("solve")
        self.refused("'slove' is not a command", "slove", GKV1)
        self.refused("PROBLEM", "solve")
        self.refused("--jsno", "solve", GKV1, "--jsno")
        self.refused("NAME=VALUE", "solve", GKV1, "-o", "seed")
        self.refused("tolerance", "solve", GKV1, "-o", "tolerence=1e-3")
        self.refused("comma", "solve", example("sp1.yaml"), "--set", "n=1,5")
        self.refused("empty", "solve", GKV1, "--trace", "")

    def test_a_fault_in_a_file_opens_with_its_place(self):
        model = self.write("m.yaml", CAPPED.replace("max", "mxa"))
        run = self.refused(r"^m\.yaml:3:\d+: ", "solve", model)
        self.assertEqual(run.stdout, "")

    def test_every_default_can_be_set(self):
        options = self.json_of("options")["options"]
        words = [f"-o{option['name']}={option['default']}" for option in options]
        self.assertIn("-omethod=auto", words)
        self.assertEqual(self.json_of("solve", GKV1, *words)["results"][2]["x"],
                         self.json_of("solve", GKV1)["results"][2]["x"])

    def test_the_options_page_is_current(self):
        self.assertEqual((ROOT / "docs/options.md").read_text(encoding="utf-8"),
                         self.run_bmoll("options", "--markdown").stdout,
                         "run: build/bin/bmoll options --markdown > docs/options.md")
