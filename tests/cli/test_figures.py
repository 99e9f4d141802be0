"""Reads the figures back, through their own axes, and compares them with closed forms."""
import re
import xml.etree.ElementTree as xml

from program import GKV1, GKV1_DECISIONS, ProgramTest, example, gkv1_value

SVG = "{http://www.w3.org/2000/svg}"
COLOURS = {"opt": "#0072b2", "rn": "#009e73", "ra": "#d55e00"}


def many_lower_objectives(count):
    objectives = ", ".join(f'goal{k}: "(u - {k}*x)^2 + (v - {k % 2})^2"' for k in range(count))
    return ("upper: {variables: {x: {}}, minimize: (x - 1)^2 + u^2 + v}\n"
            f"lower: {{variables: {{u: {{}}, v: {{}}}}, minimize: {{{objectives}}}}}\n")


class Plot:
    """A figure of one panel with linear axes."""

    def __init__(self, path):
        self.root = xml.parse(path).getroot()
        self.x = self.axis("middle", "x", 0)
        self.y = self.axis("end", "y", 4)

    def axis(self, anchor, coordinate, shift):
        look = {"fill": "#444444", "font-size": "11", "text-anchor": anchor}
        ticks = [(float(text.get(coordinate)) - shift, float(text.text.replace("−", "-")))
                 for text in self.root.iter(SVG + "text") if look.items() <= text.attrib.items()]
        (p, a), *_, (q, b) = ticks
        return lambda pixel: a + (b - a) * (pixel - p) / (q - p)

    def paths(self, **attributes):
        for path in self.root.iter(SVG + "path"):
            if all(path.get(name) == value for name, value in attributes.items()):
                numbers = [float(number) for number in re.findall(r"-?[\d.]+", path.get("d"))]
                yield [(self.x(x), self.y(y)) for x, y in zip(numbers[::2], numbers[1::2])]


class Figures(ProgramTest):
    def draw(self, *words, **how):
        self.run_bmoll("solve", *words, "--report", "r.html", "--figures", "svg", **how)
        files = sorted((self.folder / "svg").glob("*.svg"))
        self.assertEqual(self.read("r.html").count("<svg xmlns"), len(files))
        for file in files:
            self.assertNotRegex(file.read_text(encoding="utf-8"), r'nan\b|\binf\b')
            xml.parse(file)
        return {file.stem: file for file in files}

    def test_the_risk_profile_runs_from_the_best_case_to_the_worst(self):
        plot = Plot(self.draw(GKV1)["risk-profile"])
        for formulation, x in GKV1_DECISIONS.items():
            line = next(plot.paths(stroke=COLOURS[formulation]))
            for (weight, value), end, under in ((line[0], 0, "opt"), (line[-1], 1, "ra")):
                self.assertAlmostEqual(weight, end, delta=0.002)
                self.assertAlmostEqual(value, gkv1_value(under, x), delta=0.01)
            for triangle, under in zip(plot.paths(fill=COLOURS[formulation]), ("opt", "ra")):
                centre = sum(y for _, y in triangle) / 3
                self.assertAlmostEqual(centre, gkv1_value(under, x), delta=0.03)

    def test_the_front_and_the_pareto_sets(self):
        figures = self.draw(GKV1)
        front, plane = Plot(figures["lower-front"]), Plot(figures["pareto-sets"])
        for formulation, x in GKV1_DECISIONS.items():
            for first, second in next(front.paths(stroke=COLOURS[formulation])):
                y = (second - first) / x
                self.assertAlmostEqual(first + second, y * y, delta=0.05)
            low, *_, high = next(plane.paths(stroke=COLOURS[formulation]))
            for drawn, exact in zip(low + high, (x, x / 2, x, -x / 2)):
                self.assertAlmostEqual(drawn, exact, delta=0.01)

    def test_contours_keep_their_level(self):
        contours = list(Plot(self.draw(GKV1)["pareto-sets"]).paths(stroke="#a6a6a6"))
        self.assertGreater(len(contours), 5)
        for contour in contours:
            values = [3 * x + y + x * y / 2 + x * x / 2 for x, y in contour]
            self.assertLess(max(values) - min(values), 0.05)

    def test_a_close_up_shows_the_end_of_a_steep_descent(self):
        model = self.write("m.yaml", GKV1.read_text().replace("start: -1", "start: -1000"))
        plot = Plot(self.draw(model)["value-close-up"])
        for formulation, x in GKV1_DECISIONS.items():
            end = next(plot.paths(stroke=COLOURS[formulation]))[-1]
            self.assertAlmostEqual(end[1], gkv1_value(formulation, x), delta=0.01)

    def test_a_front_in_a_thin_layer_of_weights_is_still_a_curve(self):
        model = self.write("m.yaml", "upper: {variables: {x: {}}, minimize: (x - 1)^2 + y}\n"
                           "lower: {variables: {y: {}}, minimize: [1e6*y^2, (y - 1)^2]}\n")
        line = next(Plot(self.draw(model, "-f", "opt")["lower-front"]).paths(stroke=COLOURS["opt"]))
        self.assertLess(max(abs(a[1] - b[1]) for a, b in zip(line, line[1:])), 0.25)

    def test_three_and_more_lower_objectives(self):
        for count in (5, 3):
            figures = self.draw(self.write("m.yaml", many_lower_objectives(count)), "-f", "ra")
            self.assertEqual("risk-map" in figures, count == 3)
            names = {element.text for element in xml.parse(figures["lower-front"]).iter()}
            self.assertLessEqual({f"goal{k}" for k in range(count)}, names)
            values = [y for _, y in next(Plot(figures["risk-profile"]).paths(stroke=COLOURS["ra"]))]
            self.assertEqual(values, sorted(values))

    def test_the_upper_front(self):
        figures = self.draw(example("tp2.yaml"), "-f", "opt", "-o", "front_points=6")
        plot = Plot(figures["upper-front"])
        dots = next(p for p in plot.root.iter(SVG + "path") if p.get("fill") == COLOURS["opt"])
        centres = [(plot.x(float(x) + float(r)), plot.y(float(y)))
                   for x, y, r in re.findall(r"M([\d.]+) ([\d.]+)a([\d.]+)", dots.get("d"))]
        self.assertGreater(len(centres), 3)
        for first, second in centres:
            x = 1 - (max(second, 0) / 2) ** 0.5
            self.assertAlmostEqual(first, x * x + (x - 1) ** 2, delta=0.03)

    def test_a_failed_run_gets_a_page_that_says_so(self):
        model = self.write("m.yaml", "upper: {variables: {x: {}}, minimize: x + y^2}\n"
                           "lower: {variables: {y: {}}, minimize: [y^2, (y - 1)^2]}\n")
        self.assertEqual(self.draw(model, "-f", "rn", status=1), {})
        self.assertIn('class="warning">rn: unbounded', self.read("r.html"))
