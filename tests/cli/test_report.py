"""The report's opening: its advice, and the decisions under the model's names."""
import html
import re
import xml.etree.ElementTree as xml

from program import GKV1, ProgramTest, example
from test_figures import COLOURS, SVG, Plot

ARRAYS = """
sets: {drinks: [tea, "<b>cocoa</b>"]}
upper:
  variables:
    price: {size: drinks}
    fee: {}
  minimize: sum(d in drinks, (price[d] - 2)^2) + (fee + 1)^2
lower:
  variables:
    grid: {size: [3, 70]}
    line: {size: 2000}
  minimize: sum(i in 1..3, sum(j in 1..70, (grid[i, j] - i)^2)) + sum(k in 1..2000, (line[k] - k)^2)
"""
# Any x up to 1 is equally safe, and the start is among them.
EQUALLY_SAFE = """
upper: {variables: {x: {min: 0, max: 1, start: 0}}, maximize: {gain: x*y}}
lower: {variables: {y: {}}, minimize: [y^2, (y - 1)^2]}
"""


class Report(ProgramTest):
    def advice(self, *words, **how):
        self.run_bmoll("solve", *words, "--report", "r.html", **how)
        page = self.read("r.html")
        self.assertNotRegex(page[:page.index('class="advice"')], "<table|<svg")
        return html.unescape(" ".join(re.findall('class="advice">(.*)</p>', page)))

    def texts(self, name):
        return [text.text for text in xml.parse(self.folder / f"r-figures/{name}.svg").iter()]

    def test_what_to_choose_and_the_price_of_caution(self):
        said = self.advice(GKV1)
        self.assertIn("risk-averse decision, x = -2.333333: F is then -4.083 at worst", said)
        self.assertIn("costs 1.778 if the follower is kind (-4.472 against -6.25)", said)
        self.assertIn("saves 5.333 if hostile (-4.083 against 1.25)", said)
        self.assertIn("risk-neutral decision, x = -3: F then averages -4.5 against -4.278", said)

    def test_caution_that_keeps_a_constraint(self):
        self.assertIn("costs 13 if the follower is kind (15 against 28), and keeps the constraint",
                      self.advice(example("quota.yaml")))

    def test_of_equally_safe_decisions_the_better_one_is_advised(self):
        said = self.advice(self.write("m.yaml", EQUALLY_SAFE))
        self.assertRegex(said, "To be safe, choose the [a-z-]+ decision, x = 1:")
        self.assertIn("Caution costs nothing", said)

    def test_no_more_is_claimed_than_was_found(self):
        self.assertIn("ended as iteration_limit, so this is provisional",
                      self.advice(example("tariff.yaml"), "-o", "max_iterations=1", status=1))
        self.assertRegex(self.advice(GKV1, "-f", "opt"), "-6.25 if the follower is kind.*-f all")
        model = self.write("m.yaml", EQUALLY_SAFE.replace("max: 1, ", ""))
        self.assertIn("No run ended at a decision", self.advice(model, "-f", "rn", status=1))

    def test_a_unit_or_a_constant_does_not_change_the_advice(self):
        for objective, cost in (("1e-11*({})", "1.778e-11"), ("1e8 + {}", "1.778")):
            upper = objective.format("3*x + y + x*y/2 + x^2/2")
            model = self.write(
                "m.yaml", f"upper: {{variables: {{x: {{max: 0}}}}, minimize: {upper}}}\n"
                "lower: {variables: {y: {}}, minimize: [y^2 - x*y, y^2 + x*y]}\n")
            self.assertRegex(self.advice(model), f"costs {cost} if the follower is kind.*averages")

    def test_an_unsafe_decision_is_called_so(self):
        model = self.write("m.yaml", EQUALLY_SAFE.replace("x*y}", "x*y}, subject_to: [y >= 0.5]"))
        self.assertIn("not safe: it breaks 'y >= 0.5'", self.advice(model, status=1))

    def test_a_decision_at_a_jump_must_not_be_rounded(self):
        model = self.write("m.yaml", """
upper: {variables: {price: {min: 1, max: 15}}, maximize: (price - 1)*amount}
lower:
  variables: {amount: {min: 0, max: 10}}
  minimize: [price*amount + 6*(10 - amount), 0.2*(amount - 4)^2]
""")
        self.assertRegex(self.advice(model, "-f", "ra"), r"price = (6|5\.9+\d): .* unrounded")

    def test_variables_are_drawn_under_their_names(self):
        self.assertIn("price[tea] = 2", self.advice(self.write("m.yaml", ARRAYS)))
        self.assertNotIn("<b>cocoa", self.read("r.html"))
        self.assertLessEqual({"fee", "-1"}, set(self.texts("decision-1")))
        self.assertLessEqual({"price", "tea", "<b>cocoa</b>", "2"}, set(self.texts("decision-2")))

        tiles = [path.get("fill") for path in
                 xml.parse(self.folder / "r-figures/response-1.svg").iter(SVG + "path")
                 if path.get("fill") != "none"]
        self.assertEqual(tiles[:105], ["#440154"] * 35 + ["#21918c"] * 35 + ["#fde725"] * 35)
        line = next(Plot(self.folder / "r-figures/response-2.svg").paths(stroke=COLOURS["opt"]))
        for (index, value), exact in ((line[0], 1), (line[-1], 2000)):
            self.assertAlmostEqual(index, exact, delta=2)
            self.assertAlmostEqual(value, exact, delta=2)

    def test_restarts_leave_no_sawtooth(self):
        self.advice(GKV1, "--trace", "t.csv")
        values = [float(row["value"]) for row in self.rows("t.csv") if row["formulation"] == "opt"]
        self.assertNotEqual(values, sorted(values, reverse=True))
        plot = Plot(self.folder / "r-figures/value-by-iteration.svg")
        drawn = [y for _, y in next(plot.paths(stroke=COLOURS["opt"]))]
        self.assertEqual(drawn, sorted(drawn, reverse=True))
        self.assertAlmostEqual(drawn[-1], -6.25, delta=0.02)
