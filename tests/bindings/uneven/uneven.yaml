# Two upper and three lower variables, so that a transposed mixed Hessian cannot go unseen.
data:
  A: [[1, 2], [0, 1], [-1, 0.5]]
  B: [[0, 1], [2, -1], [1, 1]]
  c: [1, 0, -1]
  t: [1, 2, 0]
upper:
  variables:
    x: {size: 2, min: -1, max: 1}
  minimize: 0.5*sum(i in 1..3, (y[i] - t[i])^2) + 0.5*dot(x, x)
lower:
  variables:
    y: {size: 3}
  minimize:
    - 0.5*sum(i in 1..3, (y[i] - dot(A[i], x))^2)
    - 0.5*sum(i in 1..3, (y[i] - dot(B[i], x) - c[i])^2)
