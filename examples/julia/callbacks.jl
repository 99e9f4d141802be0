# Defines SP1 by its values alone, and solves it for the worst case.
using Bmoll

problem = Problem(name="sp1")
add_variables!(problem, UPPER, "x", 1; min=-2, max=3, start=1)
add_variables!(problem, LOWER, "y", 1)
set_objectives!(problem, UPPER) do x, y
    x[1] + y[1] + x[1] * y[1] / 2 + x[1]^2 / 2
end
set_objectives!(problem, LOWER, 2) do x, y
    [(x[1] - 1)^2, (y[1] - 3)^2] .+ (x[1] - y[1])^2
end
result = solve(problem, :ra)
println("ra: ", result.status, ", value ", result.value, " at x = ", result.x)
