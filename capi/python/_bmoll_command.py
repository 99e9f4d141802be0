"""The `bmoll` command of a pip installation. It stands outside the package, which loads NumPy."""

import os
import signal
import sys


def main() -> None:
    program = os.path.join(os.path.dirname(__file__), "bmoll", "_native", "bin", "bmoll")
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(program, ["bmoll", *sys.argv[1:]])
