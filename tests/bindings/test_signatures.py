"""The Python and Fortran declarations match bmoll.h."""

import ctypes
import re
import unittest

import header
from bmoll import _header as python

CTYPES = {
    "void": None, "int32_t": ctypes.c_int32, "int64_t": ctypes.c_int64,
    "uint64_t": ctypes.c_uint64, "double": ctypes.c_double, "char*": ctypes.c_char_p,
    "double*": ctypes.POINTER(ctypes.c_double), "int64_t*": ctypes.POINTER(ctypes.c_int64),
    "void*": ctypes.c_void_p, "bmoll_problem*": ctypes.c_void_p, "bmoll_result*": ctypes.c_void_p,
}
FORTRAN = {
    "int32_t": "integer(c_int32_t)", "int64_t": "integer(c_int64_t)", "double": "real(c_double)",
    "uint64_t": "integer(c_int64_t)", "char": "character(kind=c_char)",
}


def ctype(name):
    if name in header.CALLBACKS:
        return ctypes.CFUNCTYPE(*ctypes_of(header.CALLBACKS[name]))
    return CTYPES[name.removeprefix("const ")]


def ctypes_of(signature):
    return [ctype(name) for name in [signature.result, *signature.types]]


def fortran_argument(name):
    if name in header.CALLBACKS:
        return "type(c_funptr), value"
    base = FORTRAN.get(name.removeprefix("const ").rstrip("*"))
    if base is None:
        return "type(c_ptr), value"
    if not name.endswith("*"):
        return f"{base}, value"
    return f"{base}, intent({'in' if name.startswith('const') else 'out'})"


def fortran_interfaces(source):
    pattern = r"^ *(\S*) ?(?:function|subroutine) (\w+)\((.*?)\) +bind\(C\)\n(.*?)^ *end"
    for result, name, arguments, body in re.findall(pattern, source, re.S | re.M):
        types = {}
        for declared, names in re.findall(r"^ *(.*) :: (.*)", body, re.M):
            declared = declared.replace(", optional", "").replace("inout", "out")
            types.update(dict.fromkeys(re.sub(r"\(.*?\)", "", names).split(", "), declared))
        yield name, (result, [(each, types[each]) for each in re.findall(r"\w+", arguments)])


class Signatures(unittest.TestCase):
    maxDiff = None

    def test_the_header_is_read_whole(self):
        text = (header.ROOT / "capi/include/bmoll.h").read_text().split("#ifdef BMOLL_PLUGIN")[0]
        code = re.sub(r"/\*.*?\*/", "", text, flags=re.S)
        self.assertEqual(set(re.findall(r"(bmoll_\w+)\(", code)), set(header.FUNCTIONS))
        self.assertEqual(header.CONSTANTS["BMOLL_DENSE"], -2)

    def test_python(self):
        self.assertEqual(python.SIGNATURES,
                         {name: ctypes_of(each) for name, each in header.FUNCTIONS.items()})
        self.assertEqual({f"BMOLL_{name}": value for name, value in vars(python).items()
                          if isinstance(value, int)}, header.CONSTANTS)

    def test_fortran(self):
        source = (header.ROOT / "capi/fortran/bmoll_c.f90").read_text()
        source = re.sub(r"&\n *", "", source).replace("BMOLL_HEADER_", "BMOLL_")
        constants = re.findall(r"integer\(c_int32_t\), parameter :: (\w+) = (\S+)", source)
        self.assertEqual({name: int(value) for name, value in constants}, header.CONSTANTS)
        expected = {
            name: ("" if result == "void" else FORTRAN.get(result, "type(c_ptr)"),
                   list(zip(names, map(fortran_argument, types))))
            for name, (result, types, names) in {**header.CALLBACKS, **header.FUNCTIONS}.items()}
        self.assertEqual(dict(fortran_interfaces(source)), expected)
