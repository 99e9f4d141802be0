# Three levels of noise, over ten seeds, with the paper's fixed steps.
name: Figure 6, noise
problem: ../gkv1_50.yaml
options:
  method: bsg
  step: fixed
  lower_step: fixed
  lower_step_size: 0.001
  max_iterations: 100
runs:
  BSG-OPT: {options: {formulation: opt, step_size: 0.1}}
  # The paper says 1, but its scripts divide the mini-batch's sum by their 549 weights, not by Q.
  BSG-RN: {options: {formulation: rn, weights: 500, batch: 20, step_size: 0.036}}
  BSG-RA: {options: {formulation: ra, step_size: 0.1}}
sweep:
  - {gradient_noise: 0, hessian_noise: 0}
  - {gradient_noise: 1, hessian_noise: 0.1}
  - {gradient_noise: 2, hessian_noise: 0.2}
trials: 10
