# examples/chain.yaml with a limit on each rise of x, of which thousands are active.
name: chain_ramps
parameters:
  n: 12
data:
  target: {size: n, value: sin(i)}
upper:
  variables:
    x: {size: n, min: -1, max: 1}
  minimize: sum(i in 1..n, (y[i] - target[i])^2 + 0.1*x[i]^2)
  subject_to:
    - for i in 2..n, x[i] - x[i-1] <= 0.5
lower:
  variables:
    y: {size: n}
  minimize:
    - sum(i in 1..n, cosh(y[i] - x[i])) + 0.5*sum(i in 2..n, (y[i] - y[i-1])^2)
    - sum(i in 1..n, 0.5*(y[i] - 2*x[i])^2 + 0.25*y[i]^4)
