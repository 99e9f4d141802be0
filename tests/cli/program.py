"""Runs the bmoll program named by $BMOLL, in a scratch folder."""
import contextlib
import csv
import json
import os
import pty
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BMOLL = os.environ.get("BMOLL", str(ROOT / "build/bin/bmoll"))

# The follower answers y = x (w - 1/2) to the weight w on its first objective, so the leader gets
# 3x + x^2/2 + (x + x^2/2) (w - 1/2).
GKV1 = ROOT / "examples/gkv1.yaml"
GKV1_DECISIONS = {"opt": -5, "rn": -3, "ra": -7 / 3}

# Noise leaves nothing to converge to, so this runs until it is stopped.
ENDLESS = {"gradient_noise": 0.1, "max_iterations": 2000000000, "history": "thinned"}


def gkv1_value(formulation, x):
    side = {"opt": -1, "rn": 0, "ra": 1}[formulation]
    return 3 * x + x * x / 2 + side * abs(x + x * x / 2) / 2


def example(name):
    return ROOT / "examples" / name


def strict_json(text):
    def refuse(word):
        raise ValueError(word)
    return json.loads(text, parse_constant=refuse)


class ProgramTest(unittest.TestCase):
    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return name

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def rows(self, name):
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def run_bmoll(self, *words, status=0, **how):
        how.setdefault("stdout", subprocess.PIPE)
        run = subprocess.run([BMOLL, *map(str, words)], cwd=self.folder, stderr=subprocess.PIPE,
                             encoding="utf-8", **how)
        self.assertEqual(run.returncode, status, run.stderr)
        return run

    def json_of(self, *words, **how):
        return strict_json(self.run_bmoll(*words, "--json", **how).stdout)

    def refused(self, pattern, *words, **how):
        run = self.run_bmoll(*words, status=2, **how)
        self.assertRegex(run.stderr, pattern)
        return run

    @contextlib.contextmanager
    def on_terminal(self, awaited, *words):
        """Starts the program with standard error on a terminal, and waits for text there."""
        screen, terminal = pty.openpty()
        with subprocess.Popen([BMOLL, *map(str, words)], cwd=self.folder, stdout=subprocess.PIPE,
                              stderr=terminal, env={**os.environ, "TERM": "xterm"}) as process:
            os.close(terminal)
            try:
                shown = b""
                while awaited.encode() not in shown:
                    shown += os.read(screen, 4096)
                yield process
            finally:
                process.kill()
                os.close(screen)
