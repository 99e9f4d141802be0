version: 1
name: grid
problem: small.yaml
parameters: {n: 50}
options: {method: bsg, scenarios: [{weights: [0.2, 0.8], probability: 1/3}, {weights: [1, 0], probability: 2/3}]}
runs:
  - {name: a, options: &fixed {step: fixed, step_size: 1e-1}}
  - {options: {<<: *fixed, dirichlet: [2, 5]}, parameters: {k: -.5}}
sweep: {batch: [10, 20], parameters.m: [1, 2]}
trials: 10
seed: 3
random_starts: true
