# Problem 2 with one variable at each level: Armijo steps at both levels, and N = Q = 500.
name: Figure 2, SP1
problem: ../sp1.yaml
options: {method: bsg, max_iterations: 50}
runs:
  BSG-OPT: {options: {formulation: opt}}
  BSG-RN: {options: {formulation: rn, weights: 500, batch: 500}}
  BSG-RA: {options: {formulation: ra}}
trials: 10
random_starts: true
