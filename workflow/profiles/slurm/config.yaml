# snakemake --profile workflow/profiles/slurm. See docs/cluster.md.
executor: slurm
jobs: 100
cores: 4 # the most that one job, or one group of short jobs, asks for
latency-wait: 60
retries: 1

# Each rule states its own memory and time. Name your account and partition here if Slurm has no
# default for them.
# default-resources:
#   slurm_account: ACCOUNT
#   slurm_partition: PARTITION

# Jobs of a few seconds share a submission.
groups:
  join_claims: report
  report_page: report
