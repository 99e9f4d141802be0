# Problem 3 with one variable at each level: Armijo steps at both levels, and N = Q = 500.
name: Figure 3, GKV1
problem: ../gkv1.yaml
options: {method: bsg, max_iterations: 50}
runs:
  BSG-OPT: {options: {formulation: opt}}
  BSG-RN: {options: {formulation: rn, weights: 500, batch: 500}}
  BSG-RA: {options: {formulation: ra}}
trials: 10
random_starts: true
