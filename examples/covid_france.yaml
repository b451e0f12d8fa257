# COVID-19 in France in early 2020, with children (under 18) and adults. Time is in days.
# An example to copy, not a forecast. Each number has its source, or is marked ASSUMED.
#
# [Eurostat] Table lfst_hhnhtych, France, 2024.
# [Schools]  The ministry of education's 675 primary schools of Ille-et-Vilaine, 2022.
# [Prem]     Prem, Cook and Jit (2017), PLoS Computational Biology: contact matrices.
# [Davies]   Davies et al. (2020), the code of their model of the UK: cmmid/covid-uk.
# [Ages]     Davies et al. (2020), Nature Medicine, on age-dependent effects: the abstract.
# [Salje]    Salje et al. (2020), doi:10.1126/science.abc3517: the corrected abstract, and its
#            table by age as transcribed in epicentre-msf/covidestim.

population: 1000000              # ASSUMED: a region of a million, made up as France is
epsilon: 0.0001                  # ASSUMED: 100 people are infectious on day 0

kinds:                           # the households below make 20.1% of people children
  adult: {ages: [18, null]}
  child: {ages: [0, 17], susceptibility: 0.5}    # [Ages], for those under 20

stages:                          # means, shapes and infectivities: [Davies]
  latent:
    mean: 4
    shape: 4
    next:                        # children: [Ages], 10 to 19 years. Adults: ASSUMED
      preclinical: {adult: 0.5, child: 0.21}
      subclinical: {adult: 0.5, child: 0.79}
  preclinical: {mean: 1.5, shape: 4, infectivity: 1, next: clinical}
  subclinical: {mean: 5, shape: 4, infectivity: 0.5}
  clinical:
    mean: 3.5
    shape: 4
    infectivity: 1
    # [Salje]: 2.9% of all infections lead to hospital, and 0.1% of those under 20. That leaves
    # 3.6% for adults, if they have four infections in five (ASSUMED). Here, per clinical case:
    next: {severe: {adult: 0.072, child: 0.0048}}
  # The rest of the 7 days (shape 7) from onset to admission in [Davies]. ASSUMED not infectious.
  severe: {mean: 3.5, shape: 3, next: hospital}
  hospital:
    mean: 8
    shape: 8
    # [Salje]: 0.5% of infections end in death, against the 2.9%; under 20, 0.6% of admissions.
    next: {dead: {adult: 0.17, child: 0.006}}
  dead: {}

# Contacts a day outside home, school and work: [Prem], "other locations", summed to under 20 and
# the rest. ASSUMED: France is like the UK, whose figures these are. Only their ratios matter.
contacts:
  adult: {adult: 3.22, child: 0.47}
  child: {adult: 1.60, child: 1.49}

# The four rates give R0 = 2.9 [Salje], an attack rate of 30% in households (ASSUMED), and 20% of
# early infections at work and 5% at school (ASSUMED). After any change above, find them again:
#   epilayers calibrate covid_france.yaml --r0 2.9 --attack-rate household=0.3
#       --share workplace=0.2 --share school=0.05
general_rate: 0.6151
layers:
  household:
    rate: 0.09725
    # [Eurostat], in thousands. ASSUMED: its "other" households have 3 adults, and "3 or more"
    # children are 3.
    compositions:
      - {adult: 1, weight: 13360.6}
      - {adult: 1, child: 1, weight: 861.9}
      - {adult: 1, child: 2, weight: 494.0}
      - {adult: 1, child: 3, weight: 210.5}
      - {adult: 2, weight: 8118.4}
      - {adult: 2, child: 1, weight: 1783.3}
      - {adult: 2, child: 2, weight: 2140.4}
      - {adult: 2, child: 3, weight: 931.0}
      - {adult: 3, weight: 2722.6}
      - {adult: 3, child: 1, weight: 1013.7}
      - {adult: 3, child: 2, weight: 340.3}
      - {adult: 3, child: 3, weight: 156.8}
  school:
    rate: 0.02687
    sizes: {22: 0.4, 23: 0.6}    # [Schools]: 22.6 pupils a class. ASSUMED for all ages
    members: {child: 0.83}       # ASSUMED: those of 3 to 17 years, and no teachers
  workplace:
    rate: 0.004426
    sizes: ile-de-france         # Bansaye et al. (2024). Firms of over 50 are cut into groups of 50
    members: {adult: 0.55}       # ASSUMED

# All ASSUMED, but for the 55 days of France's first lockdown, from 17 March to 11 May 2020.
measures:
  lockdown:
    start: {hospital: 50}        # people in hospital
    duration: 55
    scale: {general: 0.2, school: 0, workplace: 0.25}
  isolation:                     # those with symptoms keep mostly to their home, from day 30
    start: 30
    stages: [clinical]
    scale: {general: 0.3, school: 0.3, workplace: 0.3}
