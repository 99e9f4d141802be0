problem: sp1
runs:
  rn: {options: {formulation: rn, scenarios: "0.5,0.5; 0,1"}}
  ra:
sweep:
  - {gradient_noise: 1, hessian_noise: 0.1}
  - {time_limit: inf, threads: auto}
