model: out/fitted.yaml
draws: out/draws.csv
max_draws: 3
until: 2020-07-31
variants:
  Close: {closure: {start: 2020-03-20, duration: 60, scale: {general: 0.4}}}
  Vaccinate: {campaign: {start: 5, vaccinate: {share: 0.3, efficacy: 0.8}}}
sweep:
  closure.start: [2020-03-15, 2020-03-20]
  campaign.vaccinate.share: {low: 0.2, high: 0.6, points: 2}
limits: {peak_hospital: 600}
costs: {time_in_force_closure: 1e5, doses: 20}
