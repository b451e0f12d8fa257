# Scenario 6 of Bansaye et al. (2024): an influenza-like disease in France.
# Time is counted in mean infectious periods.
general_rate: 0.421
recovery_rate: 1.0
layers:
  household:
    rate: 0.653
    sizes: [0.367, 0.326, 0.136, 0.114, 0.041, 0.016]
  workplace:
    rate: 0.01162
    sizes: ile-de-france
