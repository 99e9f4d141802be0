"""Reads the constants and signatures of bmoll.h, to hold each binding against them."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Signature(NamedTuple):
    result: str
    types: list[str]
    names: list[str]


def _signature(result: str, arguments: str) -> Signature:
    pairs = [item.strip().rsplit(" ", 1) for item in arguments.split(",") if item != "void"]
    return Signature(result.strip(), [pair[0] for pair in pairs], [pair[1] for pair in pairs])


_text = (ROOT / "capi/include/bmoll.h").read_text()
_text = re.sub(r"/\*.*?\*/", "", _text.split("#ifdef BMOLL_PLUGIN")[0], flags=re.S)
_text = re.sub(r",\s+", ", ", _text)

CONSTANTS = {name: int(value) for name, value in re.findall(r"(BMOLL_\w+) (?:= )?(-?\d+)", _text)}
FUNCTIONS = {
    name: _signature(result, arguments)
    for result, name, arguments in re.findall(r"^([\w *]+) (bmoll_\w+)\((.*)\);", _text, re.M)
}
CALLBACKS = {
    name: _signature(result, arguments)
    for result, name, arguments in re.findall(r"^typedef (.*) \(\*(\w+)\)\((.*)\);", _text, re.M)
    if name not in ("bmoll_any_fn", "bmoll_find_fn")
}
