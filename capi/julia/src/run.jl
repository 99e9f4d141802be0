version() = unsafe_string(bmoll_version())

doubles(numbers::Real) = Float64[numbers]
doubles(numbers::Union{AbstractVector,Tuple}) = collect(Float64, numbers)

# Scenarios are a list of weight vectors, or of `weights => probability`.
option_text(value) = string(value)
option_text(scenario::Pair) = string(option_text(first(scenario)), ":", last(scenario))
option_text(list::Union{AbstractVector,Tuple}) =
    join(map(option_text, list), all(item -> item isa Real, list) ? ", " : "; ")

# A SparseMatrixCSC is known by its fields, which spares every user the loading of SparseArrays.
is_sparse(array) = all(field -> hasproperty(array, field), (:colptr, :rowval, :nzval))

function set_sparse(problem, name, array)
    starts = array.colptr
    stored = starts[end] - 1
    rows = Int64[array.rowval[k] - 1 for k in 1:stored]
    columns = Int64[j - 1 for j in 1:size(array, 2) for k in starts[j]:(starts[j + 1] - 1)]
    numbers = Float64[array.nzval[k] for k in 1:stored]
    return ensure(problem, bmoll_set_sparse_data(problem, name, size(array, 1), size(array, 2),
                                                 stored, rows, columns, numbers))
end

function with_inputs(parameters, data)
    problem = Problem(bmoll_problem_new(), Callbacks(false))
    for (name, value) in pairs(parameters)
        ensure(problem, bmoll_set_parameter(problem, string(name), value))
    end
    for (name, array) in pairs(data)
        if !(array isa AbstractVecOrMat) || isempty(array)
            throw(BmollError("data '$name' must be a vector or a matrix"))
        end
        if is_sparse(array)
            set_sparse(problem, string(name), array)
            continue
        end
        columns = ndims(array) == 1 ? 0 : size(array, 2)
        numbers = collect(Float64, array)
        ensure(problem, bmoll_set_data(problem, string(name), size(array, 1), columns, numbers))
    end
    return problem
end

"Loads a model file, or a plugin by its path or name. `data` replaces a model's own."
function load(model_or_plugin::AbstractString; parameters=NamedTuple(), data=NamedTuple())
    problem = with_inputs(parameters, data)
    return ensure(problem, bmoll_load(problem, model_or_plugin))
end

"Loads a model from its YAML text."
function load_text(model::AbstractString; parameters=NamedTuple(), data=NamedTuple())
    problem = with_inputs(parameters, data)
    return ensure(problem, bmoll_load_model_text(problem, model, C_NULL))
end

# Adds the current x to the iterate that `progress` gets.
function with_decision(progress, problem::Problem)
    progress === nothing && return nothing
    n = only(run_copy(bmoll_describe, read_upper_size, problem))
    return function (iterate)
        x = zeros(n)
        ensure(problem, bmoll_progress_x(problem, n, x))
        return progress(merge(iterate, (x=x,)))
    end
end

# Runs `call(copy, records)` on a copy of the problem, so that options hold for one run alone, and
# gives `reader(records, record)` for each record.
function run_copy(call, reader, problem::Problem; progress=nothing, log=nothing, options...)
    copied = Problem(bmoll_problem_copy(problem), problem.callbacks)
    records = Records()
    try
        for (name, value) in options
            ensure(copied, bmoll_set_option(copied, string(name), option_text(value)))
        end
        copied.callbacks.functions[:progress] = with_decision(progress, copied)
        user = pointer_from_objref(copied.callbacks)
        ensure(copied, bmoll_set_progress(copied, trampoline(Val(:progress)), user))
        if log !== nothing
            copied.callbacks.functions[:log] = log
            ensure(copied, bmoll_set_log(copied, trampoline(Val(:log)), user))
        end
        running(() -> call(copied, records), copied)
        return [reader(records, k - 1) for k in 1:bmoll_result_count(records)]
    finally
        free!(records)
        free!(copied)
    end
end

# Each with its name, its amount and its weights, which are empty for a constraint in x alone.
function read_upper_constraints(records, record, kind, amounts_field)
    amounts = vec(field_matrix(records, record, string(kind, "_", amounts_field)))
    weights = field_matrix(records, record, string(kind, "_weights"))
    return [(field_text(records, record, string(kind, "_names"), k - 1), amounts[k],
             filter(w -> !isnan(w), weights[:, k])) for k in eachindex(amounts)]
end

function read_result(records, record)
    matrix(field) = field_matrix(records, record, field)
    vector(field) = vec(matrix(field))
    number(field) = only(matrix(field))
    multipliers = vector("active_multipliers")
    shares = vector("active_shares")
    active = [(name=field_text(records, record, "active_names", k - 1),
               multiplier=multipliers[k], share=shares[k]) for k in eachindex(shares)]
    binding = [(name=one[1], multiplier=one[2], weights=one[3])
               for one in read_upper_constraints(records, record, "binding", "multipliers")]
    violated = [(name=one[1], violation=one[2], weights=one[3])
                for one in read_upper_constraints(records, record, "violated", "amounts")]
    return (formulation=Symbol(field_text(records, record, "formulation")),
            status=Symbol(field_text(records, record, "status")),
            message=field_text(records, record, "message"),
            weights_search=field_text(records, record, "weights_search"),
            value=number("value"), x=vector("x"), y=vector("y"), weights=vector("weights"),
            values=vector("values"), lower_values=vector("lower_values"),
            gradients=matrix("gradients"), active=active, binding=binding, violated=violated,
            stationarity=number("stationarity"), seconds=number("seconds"),
            iterations=Int(number("iterations")), lower_solves=Int(number("lower_solves")),
            front=(values=matrix("front_values"), x=matrix("front_x"),
                   stationarity=vector("front_stationarity")),
            history=(iteration=vector("history_iteration"), seconds=vector("history_seconds"),
                     value=vector("history_value"), stationarity=vector("history_stationarity")))
end

read_responses(records, record) =
    (weights=field_matrix(records, record, "weights"), y=field_matrix(records, record, "y"),
     upper_values=field_matrix(records, record, "upper_values"),
     lower_values=field_matrix(records, record, "lower_values"),
     failure=field_text(records, record, "failure"))

read_finding(records, record) =
    (severity=Symbol(field_text(records, record, "severity")),
     topic=field_text(records, record, "topic"), message=field_text(records, record, "message"))

read_upper_size(records, record) = Int(only(field_matrix(records, record, "n")))
read_lower_count(records, record) = first(field_shape(records, record, "lower_maximized"))

function single(formulation)
    string(formulation) == "all" && throw(BmollError("name one formulation, or call solve_all"))
    return formulation
end

"""
Solves under `:opt`, `:rn`, `:ra` or `:cvar`. Keywords are options for this run, and `progress` is a
function of the iterate that stops the run by returning `true`. `log`, such as `println`, gets each
line of the iteration log.
"""
function solve(problem::Problem, formulation; options...)
    name = single(formulation)
    return only(run_copy(bmoll_solve, read_result, problem; options..., formulation=name))
end

"A result each for `:opt`, `:rn` and `:ra`, or for `:opt` alone with one lower objective."
function solve_all(problem::Problem; options...)
    return run_copy(bmoll_solve, read_result, problem; options..., formulation=:all)
end

"The value and (sub)gradient of a formulation at x."
function evaluate(problem::Problem, formulation, x; options...)
    name = single(formulation)
    point = doubles(x)
    call(copied, records) = bmoll_evaluate(copied, length(point), point, records)
    return only(run_copy(call, read_result, problem; options..., formulation=name))
end

"The follower's answers at x to each column of a matrix of weights, or to a count of even weights."
function respond(problem::Problem, x, weights::Union{Integer,AbstractVecOrMat}=101; options...)
    point = doubles(x)
    even = weights isa Integer
    q = even ? only(run_copy(bmoll_describe, read_lower_count, problem)) : size(weights, 1)
    columns = even ? weights : size(weights, 2)
    numbers = even ? C_NULL : collect(Float64, weights)
    call(copied, records) =
        bmoll_respond(copied, length(point), point, q, columns, numbers, records)
    return only(run_copy(call, read_responses, problem; options...))
end

"The decision nearest to x that meets the bounds and the constraints in x alone."
function project(problem::Problem, x)
    point = doubles(x)
    running(() -> bmoll_project(problem, length(point), point, point), problem)
    return point
end

"Tests the derivatives, the lower level's convexity and the start."
check(problem::Problem) = run_copy(bmoll_check, read_finding, problem)
