# An illustration, in days: influenza-like spread, met by a lockdown and then by vaccination.
general_rate: 0.2
recovery_rate: 0.25
layers:
  household: {rate: 0.16, sizes: france}
  workplace: {rate: 0.003, sizes: ile-de-france}

measures:
  lockdown:
    start: {infectious: 0.01}    # when 1% of people are infectious
    duration: 42
    scale: {general: 0.6}
    telework: {layer: workplace, strategy: sublinear, rate: 0.5}
  campaign:
    start: 60
    vaccinate: 0.2
