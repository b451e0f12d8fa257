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
    forecast: {until: 2024-05-05, step: 7}
    # Had it been known in January: what keeps the infectious under 30,000 at the least cost?
    # The measures' effects and all costs are made up. See docs/comparing.md for the keys.
    comparison:
      max_draws: 40
      until: 2024-12-31
      variants:
        Masks: {masks: {start: 2024-01-20, duration: 60, scale: {general: 0.7}}}
        Vaccinate: {campaign: {start: 2024-01-10, vaccinate: {share: 0.2, over: 20, efficacy: 0.6}}}
      sweep:
        masks.duration: [60, 120]
        masks.scale.general: [0.6, 0.7, 0.8]
        campaign.vaccinate.share: [0.2, 0.4]
      limits: {peak_size: 30000}
      costs: {time_in_force_masks: 1e5, doses: 40}
