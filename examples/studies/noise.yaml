# The default method against the paper's, with noisy derivatives, over ten seeds.
name: Two methods under noise
problem: ../sp1.yaml
parameters: {n: 10}
options: {formulation: opt, max_iterations: 500}
runs:
  auto: {}
  bsg: {options: {method: bsg, step: fixed, step_size: 0.1, lower_step: fixed, lower_step_size: 0.05}}
sweep:
  gradient_noise: [0.3, 1]
trials: 10
