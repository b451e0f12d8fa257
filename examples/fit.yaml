# A real household study and a simulated curve of cases, fitted together. See docs/fitting.md.
model: fit_model.yaml
households:
  table: fit_households.csv
cases:
  table: fit_cases.csv
  population: 1e6
  origin: 2024-01-01             # the date of time 0
  delay: {mean: 3, shape: 4}     # from infection to report, in days
parameters:                      # a range is estimated, a number is fixed
  general_rate: {low: 0.01, high: 1}
  household.rate: {low: 0.001, high: 1}
  escape: {low: 0, high: 1}      # the chance to escape infection from outside the household
  epsilon: {low: 1e-6, high: 0.01}   # the share infectious at time 0
  reporting: {low: 0.001, high: 1}
