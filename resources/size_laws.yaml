# The bundled size laws. Weights are shares of groups of size 1, 2, ...

# French households in 2018: Bansaye, Deslandes, Kubasch and Vergu (2024), Table 1.
france:
  weights: [0.367, 0.326, 0.136, 0.114, 0.041, 0.016]

# Workplaces of Ile-de-France. Bansaye et al. publish this law only as a plot (Figure 2.1) and two
# moments (Table 2). It is reconstructed as the limit paper's law times exp(a k + b k^2), with a
# and b solved for those moments.
ile-de-france:
  tilt: limit-workplaces
  mean: 13.8
  variance: 331.5

# The two laws of Kubasch, arXiv:2305.17064, Figure 1.
limit-households:
  weights: [0.37, 0.32, 0.13, 0.12, 0.04, 0.02]

limit-workplaces:
  weights:
    [0.2192, 0.12, 0.08, 0.06, 0.05, 0.045, 0.04, 0.035, 0.03, 0.02,
     0.02, 0.02, 0.015, 0.015, 0.015, 0.015, 0.001, 0.001, 0.001, 0.001,
     0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001,
     0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001, 0.001,
     0.001, 0.0001, 0.0001, 0.0001, 0.0001, 0.0001, 0.0001, 0.0001, 0.0001, 0.175]
