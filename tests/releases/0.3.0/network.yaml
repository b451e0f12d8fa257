general_rate: 0.8
recovery_rate: 1.0
latent_rate: 2.0
layers:
  household:
    rate: 0.5
    sizes: [0.3, 0.4, 0.2, 0.1]
  workplace:
    rate: 0.2
    sizes: [0.25, 0.0, 0.25, 0.0, 0.5]
    mean_degree: 2.0
    overlap: {layer: household, probability: 0.2}
