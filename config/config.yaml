# The scale of the papers. config/README.md describes every key.
# Set a section to null to leave its study out.

seed: 2024

# Bansaye, Deslandes, Kubasch and Vergu (2024).
footprint:
  population: 100000
  runs: 10
  household_sizes: france
  workplace_sizes: ile-de-france

  # Table 2.
  law_sets:
    A: {count: 160, mean: [3, 30], variance: [9.8, 554.3], largest: 50}
    B: {count: 100, mean: [20, 20], variance: [42.4, 544.0], largest: 50}
    C: {count: 100, mean: [7, 7], variance: [5.8, 248.8], largest: 50}

  # Table 4, with a recovery rate of 1. It prints the workplace rates too coarsely to use, so each
  # is solved for the printed share of workplace infections.
  scenarios:
    1: {general_rate: 1.000, household_rate: 11.852, workplace_share: 0.1788}
    2: {general_rate: 1.750, household_rate: 11.443, workplace_share: 0.3471}
    3: {general_rate: 0.199, household_rate: 0.376, workplace_share: 0.3927}
    4: {general_rate: 2.555, household_rate: 0.356, workplace_share: 0.1472}
    5: {general_rate: 1.693, household_rate: 0.451, workplace_share: 0.5445}
    6: {general_rate: 0.421, household_rate: 0.653, workplace_share: 0.3456}
    7: {general_rate: 1.178, household_rate: 0.094, workplace_share: 0.1122}
    8: {general_rate: 0.313, household_rate: 0.730, workplace_share: 0.4057}
    9: {general_rate: 0.220, household_rate: 0.404, workplace_share: 0.4182}
    10: {general_rate: 0.519, household_rate: 0.196, workplace_share: 0.2646}
    11: {general_rate: 0.074, household_rate: 0.309, workplace_share: 0.5883}

  # The other natural histories.
  local_exponent: 0.5
  infectious_shapes: [0.5, 2]
  latent_rates: [0.5, 1, 2]

  telework_steps: 41
  trajectory_runs: 30

  # Figures 6.8 and 6.9 of the preprint. The grid of rates is this project's choice.
  size_four:
    population: 10000
    runs: 10
    general_rates: [0.1, 0.25, 0.5, 1, 2]
    local_rates: [0.05, 0.15, 0.4, 1]
    infectious_shapes: [1, 3, 6]
    latent_rates: [0.5, 1, 2]

# Sobol sensitivity analysis of the thesis slides: see docs/sensitivity.md.
sobol:
  # A model file. Each input below takes the place of its value here.
  model:
    general_rate: 1.35
    recovery_rate: 1.0
    layers:
      household: {rate: 1.05, sizes: france}
      workplace: {rate: 0.016, sizes: ile-de-france}
  inputs:
    # Shifted beta laws are the slides'; their shapes and ranges are this project's choice.
    general_rate: {low: 0.2, high: 2.5, law: beta, shapes: [2, 2]}
    household.rate: {low: 0.1, high: 2, law: beta, shapes: [2, 2]}
    workplace.rate: {low: 0.004, high: 0.028, law: beta, shapes: [2, 2]}
    recovery_rate: {low: 0.8, high: 1.25, law: beta, shapes: [2, 2]}
    # Uniform. From the slides, but for the household variance, which is this project's choice.
    household.mean: {low: 2.13, high: 2.26}
    household.variance: {low: 1.45, high: 1.75}
    household.weight: 0.75
    workplace.mean: {low: 13.06, high: 16.05}
    workplace.variance: {low: 290, high: 339}
    workplace.weight: 0.8
  outputs:
    [reproduction_number, growth_rate, final_size, peak_size, peak_time,
     final_size_error, peak_size_error]
  epsilon: 0.005
  tolerance: 0.001
  base_samples: 8192
  second_order: false
  bootstrap: {resamples: 200, confidence: 0.95}
  chunks: 8
  wide_samples: 512

# The generalised network of the thesis slides: see docs/network.md. The slides give none of these
# values, which are this project's choice.
network:
  scenarios: {COVID-19: 1, Influenza: 8}
  overlaps: [0, 0.1, 0.2, 0.4]
  mean_degrees: [49, 20, 10, 5]
  population: 100000
  epsilon: 0.005
  runs: 20
  drawn_runs: 10
  points: 201
  example: {workplaces: 6, workplace_size: 8, overlap: 0.8, mean_degree: 3}

# Beyond the papers: risk, and telework that starts and stops, in the footprint paper's scenarios.
beyond:
  epsilon: 0.0001
  thresholds: [0.001, 0.003, 0.01, 0.02, 0.04]
  durations: [1, 2, 4, 8, 16, 32]
  telework_rate: 0.6
  compared_threshold: 0.01
  compared_durations: [2, 8, 32]
  steps: 8

# Your own models.
studies:
  school:
    model: examples/school.yaml
  covid_france:
    model: examples/covid_france.yaml
    runs: 30
    trajectory_runs: 10
    variants:
      Isolation alone: {lockdown: null}
      Lockdown alone: {isolation: null}
      Lockdown at 2000 in hospital: {lockdown: {start: {hospital: 2000}}}

# Kubasch, arXiv:2305.17064: see docs/limit.md.
limit:
  setting:
    household_sizes: limit-households
    workplace_sizes: limit-workplaces
    recovery_rate: 0.125
    population: 10000
    points: 201

  # Figures 2 and S1.
  comparison:
    epidemics:
      - {rates: {general: 0.125, household: 1.5, workplace: 0.00115}, t_max: 60}
      - {rates: {general: 0.03, household: 0.05, workplace: 0.0015}, t_max: 250}
    epsilons: [0.001, 0.01]
    edge_based_epsilons: [0.001, 0.01, 0.05]
    align: 0.005
    runs: 50

  # Figure 3.
  single_case:
    rates: {general: 0.085, household: 0.1, workplace: 0.001}
    t_min: -30
    t_max: 90
    epsilon: 0.01
    align: 0.03
    outbreaks: 100
    start_runs: 2000

  # Table A1. Each label gives the general, household and workplace shares of infection.
  scenarios:
    epsilon: 0.005
    families:
      Shares 0.2, 0.4, 0.4:
        - {general: 0.03, household: 0.05, workplace: 0.0015}
        - {general: 0.035, household: 0.07, workplace: 0.0016}
        - {general: 0.045, household: 0.09, workplace: 0.0018}
        - {general: 0.05, household: 0.15, workplace: 0.002}
        - {general: 0.06, household: 0.2, workplace: 0.0022}
      Shares 0.4, 0.4, 0.2:
        - {general: 0.06, household: 0.06, workplace: 0.00075}
        - {general: 0.07, household: 0.07, workplace: 0.0008}
        - {general: 0.085, household: 0.1, workplace: 0.001}
        - {general: 0.1, household: 0.15, workplace: 0.0011}
        - {general: 0.125, household: 1.5, workplace: 0.00115}

  # Figure A2 and Table S1.
  timing: {fixed_horizon: 75, edge_based_horizon: 30, tolerance: 0.000001, calls: 10, repeats: 3}

  # Not in the paper: every value is this project's choice.
  convergence:
    rates: {general: 0.125, household: 1.5, workplace: 0.00115}
    epsilon: 0.01
    populations: [1000, 10000, 100000, 1000000]
    runs: 16
    infectious_shapes: [1, 0.5, 2]
    latent_rates: [0.25]
    tolerance: 0.0003

  # An open question of the thesis slides: every value is this project's choice.
  fluctuations:
    rates: {general: 0.125, household: 1.5, workplace: 0.00115}
    epsilon: 0.01
    t_max: 60
    populations: [10000, 100000, 1000000]
    runs: 120
