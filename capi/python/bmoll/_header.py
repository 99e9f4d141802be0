"""The constants and signatures of bmoll.h; the header says what each one means."""

from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int32, c_int64, c_uint64, c_void_p
from typing import Any

ABI_VERSION = 3
OK = 0
UNDEFINED = 1
FATAL = 2
ERROR_INPUT = -1
ERROR_MEMORY = -2
ERROR_CALLBACK = -3
ERROR_INTERNAL = -4
UPPER = 0
LOWER = 1
OPT = 0
RN = 1
RA = 2
CVAR = 3
CONVERGED = 0
COMPLETED = 1
ITERATION_LIMIT = 2
TIME_LIMIT = 3
INTERRUPTED = 4
STALLED = 5
UNBOUNDED = 6
INFEASIBLE = 7
LOWER_LEVEL_FAILED = 8
EVALUATION_FAILED = 9
SCALAR = -1
DENSE = -2
MINIMIZE = 0
MAXIMIZE = 1
CONVEX_INEQUALITY = 0
LINEAR_INEQUALITY = 1
LINEAR_EQUALITY = 2
INEQUALITY = 3
EQUALITY = 4
THREAD_SAFE = 1
STOCHASTIC = 2
QUADRATIC = 4
CONSTANT_HESSIANS = 8

Doubles = POINTER(c_double)
Integers = POINTER(c_int64)

PROGRESS_FN = CFUNCTYPE(c_int32, c_int32, c_int64, c_double, c_double, c_double, c_void_p)
LOG_FN = CFUNCTYPE(None, c_char_p, c_void_p)
VALUES_FN = CFUNCTYPE(c_int32, c_int64, Doubles, c_int64, Doubles, c_uint64, Doubles, c_void_p)
GRADIENTS_FN = CFUNCTYPE(
    c_int32, c_int64, Doubles, c_int64, Doubles, c_uint64, Doubles, Doubles, c_void_p,
)
HESSIAN_FN = CFUNCTYPE(
    c_int32, c_int64, Doubles, c_int64, Doubles, c_uint64, Doubles, Doubles, Doubles, c_void_p,
)
PRODUCT_FN = CFUNCTYPE(
    c_int32, c_int64, Doubles, c_int64, Doubles, c_uint64, Doubles, Doubles, Doubles, Doubles,
    c_void_p,
)
PREPARE_FN = CFUNCTYPE(c_int32, c_int64, Doubles, c_int64, Doubles, c_uint64, c_int32, c_void_p)
CREATE_FN = CFUNCTYPE(c_void_p, c_void_p)
DESTROY_FN = CFUNCTYPE(None, c_void_p)

# The result, then the arguments.
SIGNATURES: dict[str, list[Any]] = {
    "bmoll_version": [c_char_p],
    "bmoll_abi_version": [c_int32],
    "bmoll_problem_new": [c_void_p],
    "bmoll_problem_copy": [c_void_p, c_void_p],
    "bmoll_problem_free": [None, c_void_p],
    "bmoll_problem_error": [c_char_p, c_void_p],
    "bmoll_result_new": [c_void_p],
    "bmoll_result_free": [None, c_void_p],
    "bmoll_result_error": [c_char_p, c_void_p],
    "bmoll_load_model": [c_int32, c_void_p, c_char_p],
    "bmoll_load_model_text": [c_int32, c_void_p, c_char_p, c_char_p],
    "bmoll_load_plugin": [c_int32, c_void_p, c_char_p],
    "bmoll_load": [c_int32, c_void_p, c_char_p],
    "bmoll_set_parameter": [c_int32, c_void_p, c_char_p, c_double],
    "bmoll_set_parameter_text": [c_int32, c_void_p, c_char_p, c_char_p],
    "bmoll_set_data": [c_int32, c_void_p, c_char_p, c_int64, c_int64, Doubles],
    "bmoll_set_sparse_data": [c_int32, c_void_p, c_char_p, c_int64, c_int64, c_int64, Integers,
                              Integers, Doubles],
    "bmoll_set_start": [c_int32, c_void_p, c_int32, c_int64, Doubles],
    "bmoll_set_option": [c_int32, c_void_p, c_char_p, c_char_p],
    "bmoll_get_option": [c_char_p, c_void_p, c_char_p],
    "bmoll_set_progress": [c_int32, c_void_p, PROGRESS_FN, c_void_p],
    "bmoll_progress_x": [c_int32, c_void_p, c_int64, Doubles],
    "bmoll_set_log": [c_int32, c_void_p, LOG_FN, c_void_p],
    "bmoll_solve": [c_int32, c_void_p, c_void_p],
    "bmoll_evaluate": [c_int32, c_void_p, c_int64, Doubles, c_void_p],
    "bmoll_score": [c_int32, c_void_p, c_int64, Doubles, c_void_p],
    "bmoll_respond": [c_int32, c_void_p, c_int64, Doubles, c_int64, c_int64, Doubles, c_void_p],
    "bmoll_project": [c_int32, c_void_p, c_int64, Doubles, Doubles],
    "bmoll_objectives": [
        c_int32, c_void_p, c_int32, c_int64, Doubles, c_int64, Doubles, c_int64, Doubles,
    ],
    "bmoll_check": [c_int32, c_void_p, c_void_p],
    "bmoll_describe": [c_int32, c_void_p, c_void_p],
    "bmoll_list_options": [c_int32, c_void_p],
    "bmoll_read_study": [c_int32, c_void_p, c_char_p],
    "bmoll_parse_number": [c_int32, c_void_p, c_char_p, Doubles],
    "bmoll_result_count": [c_int64, c_void_p],
    "bmoll_result_status": [c_int32, c_void_p, c_int64],
    "bmoll_result_shape": [c_int32, c_void_p, c_int64, c_char_p, Integers, Integers],
    "bmoll_result_array": [c_int32, c_void_p, c_int64, c_char_p, c_int64, Doubles],
    "bmoll_result_number": [c_double, c_void_p, c_int64, c_char_p],
    "bmoll_result_text": [c_char_p, c_void_p, c_int64, c_char_p, c_int64],
    "bmoll_set_name": [c_int32, c_void_p, c_char_p],
    "bmoll_set_flags": [c_int32, c_void_p, c_int32],
    "bmoll_set_user_data": [c_int32, c_void_p, c_void_p, DESTROY_FN],
    "bmoll_add_variables": [
        c_int32, c_void_p, c_int32, c_char_p, c_int64, c_double, c_double, c_double,
    ],
    "bmoll_set_bounds": [c_int32, c_void_p, c_int32, c_int64, Doubles, Doubles],
    "bmoll_add_objective": [c_int32, c_void_p, c_int32, c_char_p, c_int32],
    "bmoll_set_objective_values": [c_int32, c_void_p, c_int32, VALUES_FN],
    "bmoll_set_upper_gradients": [c_int32, c_void_p, GRADIENTS_FN],
    "bmoll_set_lower_gradients": [c_int32, c_void_p, VALUES_FN],
    "bmoll_set_hessian": [c_int32, c_void_p, c_int64, Integers, Integers, HESSIAN_FN],
    "bmoll_set_hessian_product": [c_int32, c_void_p, PRODUCT_FN],
    "bmoll_set_mixed_hessian": [c_int32, c_void_p, c_int64, Integers, Integers, HESSIAN_FN],
    "bmoll_set_mixed_product": [c_int32, c_void_p, PRODUCT_FN],
    "bmoll_add_linear_constraints": [
        c_int32, c_void_p, c_int32, c_char_p, c_int64, c_int64, Integers, Integers, Doubles,
        Doubles, Doubles,
    ],
    "bmoll_add_constraints": [c_int32, c_void_p, c_int32, c_char_p, c_int64, c_int32],
    "bmoll_set_constraint_values": [c_int32, c_void_p, c_int32, VALUES_FN],
    "bmoll_set_jacobian": [
        c_int32, c_void_p, c_int32, c_int32, c_int64, Integers, Integers, VALUES_FN,
    ],
    "bmoll_set_upper_constraint_hessian": [
        c_int32, c_void_p, c_int64, Integers, Integers, HESSIAN_FN,
    ],
    "bmoll_set_projection": [c_int32, c_void_p, VALUES_FN],
    "bmoll_add_coupling_constraints": [c_int32, c_void_p, c_char_p, c_int64, c_int32],
    "bmoll_set_coupling_values": [c_int32, c_void_p, VALUES_FN],
    "bmoll_set_coupling_jacobian": [
        c_int32, c_void_p, c_int32, c_int64, Integers, Integers, VALUES_FN,
    ],
    "bmoll_add_linear_coupling_constraints": [
        c_int32, c_void_p, c_char_p, c_int64, c_int64, Integers, Integers, Doubles, Doubles,
        Doubles,
    ],
    "bmoll_set_prepare": [c_int32, c_void_p, PREPARE_FN],
    "bmoll_set_workspace": [c_int32, c_void_p, CREATE_FN, DESTROY_FN],
    "bmoll_add_follower": [c_int32, c_void_p, c_char_p, c_void_p],
    "bmoll_set_upper_degree": [c_int32, c_void_p, c_int32],
    "bmoll_parameter": [c_int32, c_void_p, c_char_p, c_double, Doubles],
    "bmoll_integer_parameter": [c_int32, c_void_p, c_char_p, c_int64, c_int64, c_int64, Integers],
    "bmoll_fail": [c_int32, c_void_p, c_char_p],
}
