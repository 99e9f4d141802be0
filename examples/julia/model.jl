# Solves a YAML model under each attitude to the follower's weights.
using Bmoll

problem = Bmoll.load(joinpath(@__DIR__, "..", "sp1.yaml"); parameters=(n=1,))
for result in solve_all(problem)
    println(result.formulation, ": ", result.status, ", value ", result.value, " at x = ", result.x)
end
