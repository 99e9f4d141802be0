# What does caution cost? Level 0 is risk-neutral, and higher levels approach the worst case.
name: The price of caution
problem: ../tariff.yaml
runs:
  CVaR: {options: {formulation: cvar}}
sweep:
  cvar_level: [0, 0.2, 0.4, 0.6, 0.8, 0.95]
