"""Files are written whole or not at all, and the user's names stay text."""
import json
import os
import resource
import xml.etree.ElementTree as xml

from program import ENDLESS, GKV1, ProgramTest, strict_json

WITH_DATA = """
data: {c: {file: c.csv}}
upper: {variables: {x: {}}, minimize: "(x - c[1])^2 + y^2"}
lower: {variables: {y: {}}, minimize: ["(y - x)^2", "(y - c[2])^2"]}
"""
ODD_NAME = '<script>alert("a&b")</script> \x1b[2J\u009b λ'
ODD_NAMES = f"""
name: {json.dumps(ODD_NAME)}
upper: {{variables: {{x: {{}}}}, minimize: (x - 1)^2 + y^2}}
lower:
  variables: {{y: {{}}}}
  minimize: {{"</text><b>cost & co": (y - x)^2, "=1+1": (y - 2)^2}}
"""


class Files(ProgramTest):
    def test_the_trace_ends_at_each_result(self):
        results = self.json_of("solve", GKV1, "--trace", "t.csv")["results"]
        for result in results:
            rows = [r for r in self.rows("t.csv") if r["formulation"] == result["formulation"]]
            self.assertEqual(int(rows[-1]["iteration"]), result["iterations"])
            self.assertAlmostEqual(float(rows[-1]["value"]), result["value"], 6)
            self.assertGreater(float(rows[0]["value"]), result["value"])

    def test_paths_are_tried_before_the_solve(self):
        endless = ["solve", GKV1] + [f"-o{name}={value}" for name, value in ENDLESS.items()]
        self.write("plain", "")
        self.refused("absent/t.csv: No such file", *endless, "--trace", "absent/t.csv")
        self.refused("Is a directory", *endless, "--report", ".")
        self.refused("Not a directory", *endless, "--figures", "plain/svg")
        self.refused("two outputs", *endless, "--trace", "out", "--report", "./out")
        self.assertEqual(os.listdir(self.folder), ["plain"])

    def test_an_input_is_never_overwritten(self):
        self.write("m.yaml", WITH_DATA)
        self.write("c.csv", "1,2\n")
        (self.folder / "link.csv").symlink_to("c.csv")
        for path in ("./m.yaml", "c.csv", "link.csv"):
            self.refused("an input", "solve", "m.yaml", "--trace", path)
        self.assertEqual((self.read("m.yaml"), self.read("c.csv")), (WITH_DATA, "1,2\n"))

    def test_a_failed_write_keeps_the_earlier_file_and_the_result(self):
        self.write("t.csv", "earlier")
        run = self.refused("cannot write t.csv", "solve", GKV1, "--json", "--trace", "t.csv",
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64)))
        self.assertAlmostEqual(strict_json(run.stdout)["results"][0]["value"], -6.25)
        self.assertEqual((os.listdir(self.folder), self.read("t.csv")), (["t.csv"], "earlier"))

    def test_a_link_and_its_files_permissions_survive(self):
        self.write("kept.csv", "earlier")
        (self.folder / "kept.csv").chmod(0o600)
        (self.folder / "t.csv").symlink_to("kept.csv")
        self.run_bmoll("solve", GKV1, "--trace", "t.csv")
        self.assertEqual(self.rows("kept.csv")[0]["formulation"], "opt")
        self.assertEqual((self.folder / "kept.csv").stat().st_mode & 0o777, 0o600)

    def test_a_trace_sent_to_standard_output_joins_the_result(self):
        with open(self.folder / "log", "w") as log:
            self.run_bmoll("solve", GKV1, "--trace", "log", stdout=log)
        self.assertRegex(self.read("log"), "(?s)risk-averse.*formulation,iteration")

    def test_a_failed_write_to_standard_output_is_an_error(self):
        with open("/dev/full", "w") as full:
            for words in (["solve", GKV1, "--trace", "t.csv"], ["options"], ["--version"]):
                self.refused("standard output", *words, stdout=full)
        self.assertEqual(self.rows("t.csv")[-1]["formulation"], "ra")


class Names(ProgramTest):
    def test_control_characters_do_not_reach_the_terminal(self):
        model = self.write("m.yaml", ODD_NAMES)
        runs = [self.run_bmoll("solve", model), self.run_bmoll("check", model),
                self.run_bmoll("solve", model, "--json"),
                self.run_bmoll("solve", "\x1b[2J.yaml", status=2)]
        for run in runs:
            self.assertNotRegex(run.stdout + run.stderr, "[\x1b\x9b]")
        self.assertIn(r"\x1b[2J\x9b λ", runs[0].stdout)
        self.assertEqual(strict_json(runs[2].stdout)["problem"], ODD_NAME)

    def test_names_are_escaped_in_pages_and_figures(self):
        self.run_bmoll("solve", self.write("m.yaml", ODD_NAMES), "--report", "r.html")
        page = self.read("r.html")
        self.assertNotRegex(page, "<script|<b>cost|\x1b|href=|src=|url\\(")
        self.assertIn("&lt;script&gt;alert(&quot;a&amp;b&quot;)", page)
        front = xml.parse(self.folder / "r-figures/lower-front.svg")
        self.assertIn("</text><b>cost & co", [element.text for element in front.iter()])

    def test_formulas_stay_text_in_csv(self):
        names = ["=1+1", "@sum", " -2", 'say "hi", then; go']
        study = {"problem": str(GKV1), "options": {"formulation": "rn"},
                 "runs": [{"name": name} for name in names]}
        self.run_bmoll("study", self.write("s.yaml", json.dumps(study)), "--out", "out")
        written = [row["run"] for row in self.rows("out/trials.csv")]
        self.assertEqual([name[0] for name in written], ["'", "'", "'", "s"])
        self.assertEqual([name.lstrip("' ") for name in written], [name.strip() for name in names])
