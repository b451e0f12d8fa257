origin: 2020-03-01
population: 1e5
epsilon: 0.001
start: uniform
general_rate: 0.3
stages:
  ill: {mean: 4, infectivity: 1, next: {hospital: 0.1}}
  hospital: {mean: 8}
layers:
  household: {rate: 0.15, sizes: [1, 1, 1]}
reports:
  admissions: {entering: hospital, dispersion: 100}
  beds: {present: hospital, dispersion: 100}
