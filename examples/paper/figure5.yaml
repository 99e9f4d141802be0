# The size Q of the mini-batch of weights, over ten random starts.
name: Figure 5, mini-batches of weights
problem: ../gkv1_50.yaml
options: {method: bsg, formulation: rn, weights: 500, max_iterations: 30}
sweep:
  batch: [10, 20, 40, 500]
trials: 10
random_starts: true
