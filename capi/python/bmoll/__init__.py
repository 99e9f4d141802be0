"""Bilevel optimization with several objectives at the lower level.

    problem = bmoll.load("sp1.yaml", parameters={"n": 3})
    result = problem.solve("ra")
    print(result.status, result.value, result.x)
"""

from ._callbacks import Sparse, Undefined
from ._define import Constraints, Follower, Linear, Lower, Objectives, Upper, define
from ._library import Error, InputError, include_folder, version
from ._problem import Problem, load, load_text, options
from ._results import (Active, Binding, Finding, FollowerResult, Front, History, Iterate, Option,
                       Responses, Result, Violated)

__all__ = [
    "Active", "Binding", "Constraints", "Error", "Finding", "Follower", "FollowerResult", "Front",
    "History", "InputError", "Iterate", "Linear", "Lower", "Objectives", "Option", "Problem",
    "Responses", "Result", "Sparse", "Undefined", "Upper", "Violated", "define",
    "include_folder", "load", "load_text", "options", "version",
]
