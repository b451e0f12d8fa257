# snakemake --profile workflow/profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 100
# The executor runs a group's jobs one after another, so more cores for each submission would idle.
cores: 1
latency-wait: 60
retries: 1

# A rule that needs more memory says so. Name your account and partition here if Slurm has
# no default for them.
default-resources:
  mem_mb: 700
  # slurm_account: ACCOUNT
  # slurm_partition: PARTITION

# Jobs of a few seconds share a submission. Each group is one step of the data's flow, so that no
# two wait for each other. rules/figures.smk puts every plot in the group "figures".
groups:
  footprint_law_set: inputs
  footprint_scenario: inputs
  sobol_sample: inputs

  footprint_exact: exact
  footprint_limits: exact
  beyond_risk: exact
  footprint_replicates: replicates

  footprint_example: runs
  footprint_telework_limit: runs
  footprint_telework_outcomes: runs
  footprint_trajectories: runs
  limit_comparisons: runs
  limit_scenarios: runs
  limit_single_case: runs
  network_examples: runs

  beyond_outbreaks: tables
  beyond_reproduction: tables
  beyond_telework_tables: tables
  footprint_law_tables: tables
  footprint_outbreak_size: tables
  footprint_overview: tables
  footprint_reductions: tables
  footprint_scenario_table: tables
  footprint_telework_reproduction: tables
  footprint_threshold: tables
  footprint_variance: tables
  network_tables: tables
  sobol_describe: tables

  footprint_claims: report
  limit_claims: report
  join_claims: report
  report_page: report

# How many unrelated jobs of a group go into one submission.
group-components:
  inputs: 8
  exact: 4
  replicates: 8
  runs: 8
  tables: 8
  figures: 12
