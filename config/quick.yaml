# The same files, small: snakemake --cores 2 --configfile config/quick.yaml
# These values replace those of config/config.yaml. They are too small to judge the claims by.

footprint:
  population: 5000
  runs: 4
  law_sets:
    A: {count: 6}
    B: {count: 6}
    C: {count: 6}
  telework_steps: 6
  trajectory_runs: 5
  size_four:
    population: 2000
    runs: 3
    general_rates: [0.5, 2]
    local_rates: [0.15, 1]

sobol:
  base_samples: 128
  chunks: 2
  wide_samples: 32

network:
  population: 10000
  runs: 10
  drawn_runs: 5

studies:
  school:
    model: examples/school.yaml
    population: 5000
    runs: 20
    trajectory_runs: 5
  covid_france: null             # it simulates a million people

beyond:
  thresholds: [0.003, 0.03]
  durations: [2, 16]
  compared_durations: [8]
  steps: 4

limit:
  setting: {population: 2000, points: 61}
  comparison: {runs: 10}
  single_case: {outbreaks: 10, start_runs: 50}
  timing: {calls: 2, repeats: 2}
  convergence: {populations: [1000, 3000, 10000], runs: 5, tolerance: 0.002}
  fluctuations: {populations: [1000, 10000], runs: 20}
