# Why BSG-RN suffers least in Figure 6: the highest noise, at equal steps, with and without a batch.
name: Steps and batches under noise
problem: ../gkv1_50.yaml
options:
  method: bsg
  step: fixed
  lower_step: fixed
  lower_step_size: 0.001
  max_iterations: 100
  gradient_noise: 2
  hessian_noise: 0.2
  history: none
runs:
  BSG-OPT: {options: {formulation: opt}}
  BSG-RN Q=20: {options: {formulation: rn, weights: 500, batch: 20}}
  BSG-RN Q=1: {options: {formulation: rn, weights: 500, batch: 1}}
  BSG-RA: {options: {formulation: ra}}
sweep:
  step_size: [0.036, 0.1, 1]
trials: 10
