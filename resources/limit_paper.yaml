# Values printed in Kubasch, Large population limit for a multilayer SIR model including households
# and workplaces, arXiv:2305.17064.

# Table A1, for a recovery rate of 0.125 and 0.5% infectious at the start. Rates and shares are
# general, household, workplace. The last horizon is not legible in the copy that we read.
scenarios:
  - {rates: [0.03, 0.05, 0.0015], reproduction_number: 1.2, shares: [0.2, 0.4, 0.4], horizon: 130}
  - {rates: [0.035, 0.07, 0.0016], reproduction_number: 1.4, shares: [0.2, 0.4, 0.4], horizon: 130}
  - {rates: [0.045, 0.09, 0.0018], reproduction_number: 1.7, shares: [0.2, 0.4, 0.4], horizon: 105}
  - {rates: [0.05, 0.15, 0.002], reproduction_number: 2.0, shares: [0.2, 0.4, 0.4], horizon: 85}
  - {rates: [0.06, 0.2, 0.0022], reproduction_number: 2.5, shares: [0.2, 0.4, 0.4], horizon: 75}
  - {rates: [0.06, 0.06, 0.00075], reproduction_number: 1.2, shares: [0.4, 0.4, 0.2], horizon: 145}
  - {rates: [0.07, 0.07, 0.0008], reproduction_number: 1.4, shares: [0.4, 0.4, 0.2], horizon: 130}
  - {rates: [0.085, 0.1, 0.001], reproduction_number: 1.7, shares: [0.4, 0.4, 0.2], horizon: 95}
  - {rates: [0.1, 0.15, 0.0011], reproduction_number: 2.0, shares: [0.4, 0.4, 0.2], horizon: 80}
  - {rates: [0.125, 1.5, 0.00115], reproduction_number: 2.5, shares: [0.4, 0.4, 0.2], horizon: null}

# Table S1: mean times of one solution, relative to a reference loop.
runtimes: {limit: 0.15, edge_based: 2076}

# What our copy, a scan, reads for the last horizon of Table A1.
scanned_horizon: {rates: [0.125, 1.5, 0.00115], horizon: 95}

# Of every simulation.
population: 10000

# The paper's model: Figures 1, 2, 3 and S1, and Table A1. A build that changes one of these values
# refutes no claim.
design:
  household_sizes: limit-households
  workplace_sizes: limit-workplaces
  recovery_rate: 0.125
  epidemics:
    - {general: 0.125, household: 1.5, workplace: 0.00115}
    - {general: 0.03, household: 0.05, workplace: 0.0015}
  epsilons: [0.001, 0.01]
  edge_based_epsilons: [0.001, 0.01, 0.05]
  align: 0.005
  single_case:
    rates: {general: 0.085, household: 0.1, workplace: 0.001}
    epsilon: 0.01
    align: 0.03
  scenarios: {epsilon: 0.005}
