# Which measure keeps the hospitals under capacity at the least cost? The measures' effects, the
# capacity and the prices are all ASSUMED: put in your own.
model: covid_france.yaml
until: 365
tolerance: 1e-4
variants:
  Do nothing:
    lockdown: null
    isolation: null
  Close schools:
    lockdown: null
    closure: {start: {hospital: 50}, duration: 120, scale: {school: 0}}
  Telework:
    lockdown: null
    telework: {start: {hospital: 50}, duration: 120, telework: {strategy: linear, rate: 0.6}}
  Isolate well:
    lockdown: null
    isolation: {scale: {general: 0.1, school: 0, workplace: 0}}
  Vaccinate:
    lockdown: null
    campaign: {start: 0, kinds: [adult], vaccinate: {share: 0.6, over: 60, rounds: 6, efficacy: 0.8}}
sweep:
  campaign.vaccinate.share: [0.3, 0.6, 0.9]
  campaign.start: [0, 30]
limits: {peak_hospital: 1500}    # beds for a million people
costs:                           # in euros
  time_in_force_lockdown: 3e7    # a day
  time_in_force_closure: 5e6
  time_in_force_isolation: 2e5
  time_at_home: 20               # a person and a day
  doses: 40
  entered_hospital: 1e4
