# Problem 3, non-separable, with 50 variables at each level: Armijo steps, N = 500 and Q = 20.
name: Figure 4, GKV1 with n = 50
problem: ../gkv1_50.yaml
options: {method: bsg, max_iterations: 200}
runs:
  BSG-OPT: {options: {formulation: opt}}
  BSG-RN: {options: {formulation: rn, weights: 500, batch: 20}}
  BSG-RA: {options: {formulation: ra}}
