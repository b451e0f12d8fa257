general_rate: 0.8
recovery_rate: 1.0
latent_rate: 2.0
latent_shape: 2.0
layers:
  household:
    rate: 0.5
    sizes: [0.3, 0.4, 0.2, 0.1]
  workplace:
    rate: 0.2
    sizes: [0.25, 0.0, 0.25, 0.0, 0.5]
immune: 0.1
origin: 2020-02-15
measures:
  lockdown:
    start: {infectious: 0.01}
    duration: 5.0
    scale: {general: 0.5}
    telework: {strategy: cap, parameter: 3.0}
  campaign: {start: 15.0, vaccinate: 0.2}
