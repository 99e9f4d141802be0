"""What can be shown of the Julia package without Julia: that it parses, matches bmoll.h, and calls
only functions that exist, with the right number of arguments."""

import json
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

import header

HERE = Path(__file__).parent
PACKAGE = header.ROOT / "capi/julia"
TYPES = {
    "void": "Cvoid", "int32_t": "Int32", "int64_t": "Int64", "uint64_t": "UInt64",
    "double": "Float64", "char*": "Cstring", "double*": "Ptr{Float64}", "int64_t*": "Ptr{Int64}",
    **dict.fromkeys(["void*", "bmoll_problem*", "bmoll_result*", *header.CALLBACKS], "Ptr{Cvoid}"),
}
BUILT_IN = set("""
    ! DimensionMismatch Int Int32 InterruptException OutOfMemoryError Symbol Val NamedTuple all
    basename ccall collect delete! dirname disable_sigint eachindex fill filter finalizer first
    haskey hasproperty include isapprox isempty isfile isnan join joinpath last length map merge
    ndims new normpath only pairs permutedims pointer_from_objref print println push!
    reenable_sigint size sqrt string sum throw unsafe_load unsafe_pointer_to_objref unsafe_store!
    unsafe_string vec zeros""".split())
PASSED_IN = {"body", "f", "progress", "reader", "setter"}


def parse(paths):
    folder = Path(os.environ["BMOLL_NPM_FOLDER"])
    lock = (HERE / "julia/package-lock.json").read_text()
    stamp = folder / "installed.json"
    if not stamp.exists() or stamp.read_text() != lock:
        shutil.copytree(HERE / "julia", folder, dirs_exist_ok=True)
        subprocess.run(["npm", "ci", "--ignore-scripts", "--no-audit", "--no-fund",
                        "--no-update-notifier"], cwd=folder, check=True)
        stamp.write_text(lock)
    return json.loads(subprocess.check_output(
        ["node", HERE / "julia/parse.cjs", *paths],
        env={**os.environ, "NODE_PATH": str(folder / "node_modules")}))


def walk(node):
    yield node
    for child in node["children"]:
        yield from walk(child)


def find(trees, kind):
    return [node for tree in trees for node in walk(tree) if node["type"] == kind]


def texts(nodes):
    return [node["text"] for node in nodes]


def name_of(call):
    return call["children"][0]["text"]


def positional(call):
    """The arguments before any semicolon."""
    arguments = call["children"][1]
    found, rest = [], arguments["text"]
    for child in arguments["children"]:
        before, rest = rest.split(child["text"], 1)
        if ";" in before:
            break
        found.append(child)
    return found


def heads(trees):
    """The signatures of long and of one-line function definitions."""
    firsts = [node["children"][0] for node in find(trees, "signature") + find(trees, "assignment")]
    return [node for node in firsts if node["type"] == "call_expression"]


def accepts(head, count):
    kinds = [node["type"] for node in positional(head)]
    required = sum(kind not in ("named_argument", "splat_expression") for kind in kinds)
    return required <= count and (count <= len(kinds) or "splat_expression" in kinds)


def julia_types(signature):
    return [TYPES[name.removeprefix("const ")] for name in [signature.result, *signature.types]]


class JuliaSource(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.paths = [*PACKAGE.glob("*/*.jl"), *header.ROOT.glob("examples/julia/*.jl")]
        *cls.trees, cls.broken = parse([*cls.paths, HERE / "julia/broken.jl"])
        cls.calls = find(cls.trees, "call_expression")
        assignments = [node["children"][0] for node in find(cls.trees, "const_statement")]
        cls.constants = {name_of(node): node["children"][-1]["text"] for node in assignments}

    def declared_types(self, result, arguments):
        self.assertEqual(arguments["type"], "tuple_expression")
        return [self.constants.get(name, name) for name in texts([result, *arguments["children"]])]

    def test_every_file_parses(self):
        for path, tree in zip(self.paths, self.trees):
            self.assertEqual([error["line"] for error in find([tree], "ERROR")], [], path)
        self.assertTrue(find([self.broken], "ERROR"))

    def test_constants(self):
        numbers = {f"BMOLL_{name}": text for name, text in self.constants.items()
                   if text.startswith("Int32")}
        self.assertEqual(numbers, {name: f"Int32({k})" for name, k in header.CONSTANTS.items()})

    def test_ccalls(self):
        found = []
        for node in find(self.trees, "assignment"):
            head, body = node["children"][0], node["children"][-1]
            if body["text"].startswith("ccall("):
                target, result, types, *values = positional(body)
                name = name_of(head)
                self.assertEqual(target["text"], f"(:{name}, libbmoll)")
                self.assertEqual(texts(values), texts(positional(head)))
                found.append((name, self.declared_types(result, types), texts(values)))
        self.assertCountEqual(found, [(name, julia_types(each), each.names)
                                      for name, each in header.FUNCTIONS.items()])
        self.assertEqual(len(found), sum(name_of(call) == "ccall" for call in self.calls))

    def callback_types(self):
        """For each role, the C type of the parameter that its trampoline is passed as."""
        expected = {}
        for call in self.calls:
            setter = re.match(r"(?:install(?:_matrix)?!\()?(bmoll_set_\w+)", call["text"])
            if setter:
                for role in texts(find([call], "quote_expression")):
                    types = header.FUNCTIONS[setter[1]].types
                    [expected[role]] = [name for name in types if name in header.CALLBACKS]
        return expected

    def test_cfunctions(self):
        found = {}
        for tree in self.trees:
            defined = {name_of(head): head for head in heads([tree])}
            for node in find([tree], "assignment"):
                if node["children"][-1]["text"].startswith("@cfunction"):
                    function, result, types = positional(node["children"][-1])
                    [role] = texts(find([node], "quote_expression"))
                    self.assertEqual(function["text"], f"on_{role[1:]}")
                    # Julia looks the function up as it reads the @cfunction.
                    self.assertLess(defined[function["text"]]["line"], node["line"])
                    self.assertTrue(accepts(defined[function["text"]], len(types["children"])))
                    found[role] = self.declared_types(result, types)
        self.assertEqual(found, {role: julia_types(header.CALLBACKS[name])
                                 for role, name in self.callback_types().items()})
        macros = texts(find(self.trees, "macro_identifier"))
        self.assertEqual(len(found), macros.count("@cfunction"))

    def test_calls_fit_a_definition(self):
        definitions = heads(self.trees)
        structs = {node["children"][0]["text"].split()[0]
                   for node in find(self.trees, "struct_definition")}
        for call in self.calls:
            name, arguments = name_of(call).removeprefix("Bmoll."), positional(call)
            if call in definitions or name in BUILT_IN | PASSED_IN or "{" in name:
                continue
            kinds = [node["type"] for node in arguments + call["children"][2:]]
            count = len(kinds) - kinds.count("named_argument")
            fits = [head for head in definitions if name_of(head) == name
                    and ("splat_expression" in kinds or accepts(head, count))]
            self.assertTrue(fits or name in structs, f"line {call['line']}: {call['text']}")

    def test_exports_exist(self):
        known = {*map(name_of, heads(self.trees)), *self.constants, "BmollError", "Undefined"}
        exported = {name for node in find(self.trees, "export_statement")
                    for name in texts(node["children"])}
        self.assertIn("solve", exported)
        self.assertEqual(exported - known, set())
