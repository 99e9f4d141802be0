# Problem 3 of Giovannelli, Kent and Vicente (arXiv 2302.05540), non-separable, with seeded data
# drawn as the paper describes.
name: gkv1_50
parameters:
  n: 50
data:
  h1: {size: n, uniform: [-5, 0], seed: 1}
  h2: {size: n, uniform: [-3, 0], seed: 2}
  H3: {random_spd: n, eigenvalues: [1, 1000], seed: 3}
  H5: {random_spd: n, eigenvalues: [1, 1000], seed: 4}
upper:
  variables:
    x: {size: n, min: 0, start: 1}
  minimize: dot(h1, x) + dot(h2, y) + 0.5*dot(x, y) + 0.5*dot(x, x)
lower:
  variables:
    y: {size: n}
  minimize:
    - 0.5*quad(y, H3, y) - 0.5*dot(y, x)
    - 0.5*quad(y, H5, y) + 0.5*dot(y, x)
