"""What was written for a release, or stored by it, works with this build; see README.md."""
import json
import os
import re
import shutil
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "cli"))
from program import ProgramTest, strict_json  # noqa: E402

# A better method or wording changes these, so only their types are compared.
FREE = {"seconds", "load_seconds", "iterations", "lower_solves", "stationarity", "message"}
# The order of these lists means nothing, and they may grow. An item is known by this key.
KEYED = {"findings": "topic", "active_constraints": "name"}


def kind(value):
    return float if type(value) is int else type(value)


def differences(old, new, free=FREE, path="", key=None):
    """Yields each way in which `new` would let down a reader of `old`. It may have more keys."""
    if kind(old) is not kind(new):
        yield f"{path} was {old!r} and is {new!r}"
    elif key in free:
        return
    elif key in KEYED:
        old, new = ({item.get(KEYED[key]): item for item in items} for items in (old, new))
        yield from differences(old, new, free, path)
    elif isinstance(old, dict):
        for name in old:
            if name in new:
                yield from differences(old[name], new[name], free, f"{path}/{name}", name)
            else:
                yield f"{path}/{name} is gone"
    elif isinstance(old, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new)):
            yield from differences(*pair, free, f"{path}/{index}")
    elif abs(new - old) > 1e-5 if kind(old) is float else new != old:
        yield f"{path} was {old!r} and is {new!r}"


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


class Release010(ProgramTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(HERE / "0.1.0", self.folder, dirs_exist_ok=True)

    def stored(self, name):
        return strict_json(self.read(name))

    def assert_kept(self, old, new, **how):
        found = list(differences(old, new, **how))
        self.assertFalse(found, "\n".join(found))

    def test_models_and_plugin_give_the_same_json(self):
        shutil.copy(os.environ["BMOLL_RELEASED_PLUGIN"], self.folder / "plugin.so")
        for name, command in self.stored("commands.json").items():
            with self.subTest(command):
                old = self.stored(f"outputs/{name}.json")
                self.assert_kept(old, self.json_of(*command.split()))

    def test_options_are_listed_and_accepted(self):
        listed = {option["name"]: option for option in self.json_of("options")["options"]}
        for name, values in self.stored("options.json").items():
            with self.subTest(name):
                self.assertLessEqual({"default", "accepts", "description"}, set(listed[name]))
                for value in values:
                    self.run_bmoll("eval", "models/plain.yaml", "--x", 1, "-o", f"{name}={value}")

    def test_flags_are_offered(self):
        for command, flags in self.stored("flags.json").items():
            shown = self.run_bmoll(*command.split()[1:], "--help").stdout
            columns = re.findall(r"^ +((?:-\S+ *)+)", shown, re.M)
            offered = re.findall(r"-[-\w]+", " ".join(columns))
            self.assertEqual(set(flags) - set(offered), set(), command)
        self.assertRegex(self.run_bmoll("--version").stdout, r"^bmoll \d+\.\d+\.\d+")
        self.assertIn("cvar_level", self.run_bmoll("options", "--markdown").stdout)

    def test_flags_write_their_files(self):
        self.run_bmoll("solve", "models/plain.yaml", "--trace", "t.csv", "--report", "r.html",
                       "--figures", "drawn")
        self.assertEqual(list(self.rows("t.csv")[0])[:5],
                         ["formulation", "iteration", "seconds", "value", "stationarity"])
        self.assertIn("<svg", self.read("r.html"))
        self.assertIn("<svg", self.read("drawn/risk-profile.svg"))

    def test_study_resumes_without_solving_again(self):
        def trials():
            return {file.name: file.read_bytes() for file in self.folder.glob("study/out/trials/*")}

        def sheets():
            return {name: [{column: cell(text) for column, text in row.items()}
                           for row in self.rows(f"study/out/{name}")]
                    for name in ("trials.csv", "history.csv")}

        old_trials, old_sheets = trials(), sheets()
        old_summary = self.stored("study/out/summary.json")
        for name in ("summary.json", *old_sheets):
            (self.folder / "study/out" / name).unlink()
        printed = self.json_of("study", "study/study.yaml", "--out", "study/out", "--jobs", 1)
        # A trial that ran again would have other times.
        self.assertEqual(trials(), old_trials)
        self.assert_kept(old_summary, printed, free=())
        self.assert_kept(old_summary, self.stored("study/out/summary.json"), free=())
        self.assert_kept(old_sheets, sheets(), free=())
        self.assertIn("A stored study", self.read("study/out/report.html"))

    def test_comparison_notices_a_change(self):
        text = self.read("outputs/plain.json")
        old = json.loads(text)
        self.assert_kept(old, {**old, "added": 1, "load_seconds": 99})
        for was, now in (('"scores"', '"marks"'), ('"seconds"', '"time"'), ("converged", "stalled"),
                         ('"format": 1', '"format": 1.0001'), ('"format": 1', '"format": true'),
                         ('"x": [', '"x": [0, ')):
            self.assertTrue(list(differences(old, json.loads(text.replace(was, now)))), now)
