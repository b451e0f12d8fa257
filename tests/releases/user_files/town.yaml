origin: 2020-03-01
population: 2e4
epsilon: 0.01
general_rate: 0.4
import_rate: 1e-5
stages:
  latent: {mean: 2, next: {ill: 0.7, silent: 0.3}}
  ill:
    mean: {child: 3, adult: 4}
    infectivity: {general: 0.8, household: 1, school: 0.5}
    next: {hospital: {child: 0.01, adult: 0.1}}
  silent: {mean: 4, infectivity: 0.5}
  hospital: {mean: 8, shape: 2, next: {dead: 0.2}}
  dead: {}
kinds:
  child: {ages: [0, 19], susceptibility: 0.6, infectivity: 0.8}
  adult: {ages: [20, null], immune: 0.1}
contacts: {table: matrix.csv, rows: participants, population: ages.csv, settings: other}
layers:
  household:
    rate: 0.15
    compositions: {table: homes.csv, columns: {adult: Adults, child: Children, weight: households}}
  school: {rate: 0.05, sizes: classes.csv, members: {child: 0.9}}
measures:
  closure: {start: 2020-03-17, end: 2020-04-06, scale: {school: 0, general: 0.7}}
  isolation: {start: {hospital: 15}, duration: 30, stages: [ill], scale: {general: 0.3}}
  campaign: {start: 2020-03-21, kinds: [adult], vaccinate: {share: 0.4, over: 10, rounds: 2, efficacy: 0.8}}
reports:
  cases: {reporting: 0.2, delay: {mean: 3, shape: 4}, dispersion: 40, weekdays: {Sunday: 0.6}}
  beds: {present: hospital, kinds: [adult]}
