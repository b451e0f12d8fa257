# influenza.yaml, with a spell of telework that starts when 1% of people are infectious.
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
measures:
  telework:
    start: {infectious: 0.01}
    duration: 15
    telework: {strategy: linear, rate: 0.5}
