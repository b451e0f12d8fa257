studies:
  town:
    model: town.yaml
    t_max: 60
    variants:
      Open: {closure: null}
  choices: {comparison: choices.yaml}
  ward:
    fit: fit.yaml
    forecast: {until: 2020-04-18, since: 2020-03-22, step: 7, max_draws: 10}
    comparison: {variants: {Masks: {general_rate: 0.2}}, limits: {peak_hospital: 600}}
