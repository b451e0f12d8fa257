# What only the simulator follows: quarantine and waning.
origin: 2020-03-01
population: 2000
epsilon: 0.02
general_rate: 0.4
stages:
  ill: {mean: 4, infectivity: 1, next: protected}
  protected: {mean: 60, next: susceptible}
kinds:
  child: {ages: [0, 19], share: 0.3}
  adult: {ages: [20, null], share: 0.7}
layers:
  household: {rate: 0.15, sizes: [1, 1, 1]}
  school: {rate: 0.05, sizes: {3: 1}, members: {child: 0.9}}
measures:
  quarantine:
    start: 2020-03-05
    quarantine: {layer: household, stage: ill, chance: 0.5, duration: 7, scale: {general: 0.5, school: 0}}
  brake: {start: {infectious: 0.05}, duration: 5, repeat: always, scale: {general: 0.8}}
