"Bilevel optimization with several objectives at the lower level."
module Bmoll

export Problem, BmollError, Undefined, UPPER, LOWER
export solve, solve_all, evaluate, respond, project, check
export add_variables!, set_bounds!, set_start!, set_objectives!, set_gradients!
export set_hessian!, set_hessian_product!, set_mixed_hessian!, set_mixed_product!
export add_linear_constraints!, set_constraints!, set_jacobian!, set_constraint_hessian!
export set_projection!, set_coupling!, set_coupling_jacobian!, add_linear_coupling_constraints!
export add_follower!, set_upper_degree!

const SONAME = "libbmoll.so.1"

"BMOLL_LIBRARY, or the library of the tree that this package sits in, or the loader's choice."
function library()
    haskey(ENV, "BMOLL_LIBRARY") && return ENV["BMOLL_LIBRARY"]
    above = dirname(dirname(@__DIR__))
    folders = String[]
    if basename(above) == "capi"
        folders = ["../build/lib"]
    elseif basename(above) == "bmoll"
        folders = ["../../lib", "../../lib64"]
    end
    for folder in folders
        path = normpath(joinpath(above, folder, SONAME))
        isfile(path) && return path
    end
    return SONAME
end

# ccall takes a global as its library, but from Julia 1.13 on no call. It is set at load time, since
# a precompiled package would otherwise keep the path of its first use.
libbmoll = SONAME

function __init__()
    global libbmoll = library()
    return nothing
end

include("header.jl")
include("handles.jl")
include("trampolines.jl")
include("run.jl")
include("define.jl")

end
