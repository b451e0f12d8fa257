# Influenza, in days. fit.yaml estimates the general and household rates; those here are a guess.
general_rate: 0.1
recovery_rate: 0.2439            # a mean period of 4.1 days, as Addy et al. (1991) assume
layers:
  household: {rate: 0.1, sizes: france}
  workplace: {rate: 0.004, sizes: ile-de-france}
