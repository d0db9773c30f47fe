# The paper's experiments: 3 distributions x 3 values of p x 10 trees x 10 samples.
name: paper
seed: 0
trees: 10
samples: 10
problems:
  - distribution: theta1
    p: [0.1, 0.2, 0.5]
  - distribution: theta2
    p: [0.005, 0.01, 0.05]
  - distribution: theta3
    p: [0.005, 0.01, 0.05]
