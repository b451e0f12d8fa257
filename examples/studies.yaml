# More studies for the report: snakemake --cores 2 --configfile examples/studies.yaml
studies:
  lockdown:
    model: examples/lockdown.yaml
    epsilon: 0.001
    trajectory_runs: 40
    variants:
      Start at 3%: {lockdown: {start: {infectious: 0.03}}}
      Twice as long: {lockdown: {duration: 84}}
      No vaccination: {campaign: null}
  influenza:
    fit: examples/fit.yaml
