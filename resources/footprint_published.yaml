# Values printed in Bansaye, Deslandes, Kubasch and Vergu, J. Math. Biol. (2024),
# doi:10.1007/s00285-024-02147-z.

# Table 4.
scenario_columns:
  [growth_rate, reproduction_number, share_household, share_workplace, share_general,
   workplace_rate]
scenarios:
  1: [2.4822, 2.5028, 0.4217, 0.1788, 0.3995, 0.009]
  2: [4.9937, 4.6876, 0.2796, 0.3471, 0.3732, 0.020]
  3: [0.0009, 0.9923, 0.4070, 0.3927, 0.2002, 0.010]
  4: [2.5203, 3.6460, 0.1521, 0.1472, 0.7008, 0.010]
  5: [2.5017, 5.2021, 0.1301, 0.5445, 0.3254, 0.028]
  6: [0.5054, 1.5740, 0.3868, 0.3456, 0.2676, 0.012]
  7: [0.5061, 1.5187, 0.1120, 0.1122, 0.7758, 0.004]
  8: [0.5020, 1.5920, 0.3975, 0.4057, 0.1968, 0.013]
  9: [0.1104, 1.1330, 0.3879, 0.4182, 0.1940, 0.012]
  10: [0.0900, 1.0989, 0.2631, 0.2646, 0.4723, 0.007]
  11: [0.0706, 1.1068, 0.3449, 0.5883, 0.0668, 0.016]

# Table 3: the level of the reproduction number, and where infections happen.
scenario_kinds:
  1: COVID-19-like, balanced
  2: high, balanced
  3: at the threshold, balanced
  4: high, mostly general
  5: high, mostly workplaces
  6: flu level, balanced
  7: flu level, mostly general
  8: flu-like, balanced
  9: near the threshold, mostly groups
  10: near the threshold, balanced
  11: near the threshold, nearly all groups

# Section 3.1: the isolated groups of each size that are simulated for those estimates.
simulated_groups: 10000

# Table 2: the least and greatest mean, then the least and greatest variance.
size_laws:
  households: [2.2, 2.2, 1.6, 1.6]
  workplaces: [13.8, 13.8, 331.5, 331.5]
  A: [3, 30, 9.8, 554.3]
  B: [20, 20, 42.4, 544.0]
  C: [7, 7, 5.8, 248.8]

# Figure 2.2: α and δ.
telework: {linear: 0.46, sublinear: 2.01}

# The marks of Figure B.1. The paper's text does not give their values, so these come from two
# studies that it cites. The reproduction number of influenza is from a review that it does not cite.
literature:
  - disease: COVID-19
    source: Locatelli et al. 2021
    reproduction_number: 2.2
    low: 1.9
    high: 2.6
  - disease: Influenza 2009
    source: Ajelli et al. 2014; Biggerstaff et al. 2014
    reproduction_number: 1.46
    share_general: 0.284

# The paper's model, under the keys of the config: Tables 1, 2 and 4, and sections 3.4 and 4.4.
# A build that changes one of them refutes no claim.
design:
  household_sizes: france
  workplace_sizes: ile-de-france
  law_sets:
    A: {mean: [3, 30], variance: [9.8, 554.3], largest: 50}
    B: {mean: [20, 20], variance: [42.4, 544.0], largest: 50}
    C: {mean: [7, 7], variance: [5.8, 248.8], largest: 50}
  scenarios:
    1: {general_rate: 1.000, household_rate: 11.852, workplace_share: 0.1788}
    2: {general_rate: 1.750, household_rate: 11.443, workplace_share: 0.3471}
    3: {general_rate: 0.199, household_rate: 0.376, workplace_share: 0.3927}
    4: {general_rate: 2.555, household_rate: 0.356, workplace_share: 0.1472}
    5: {general_rate: 1.693, household_rate: 0.451, workplace_share: 0.5445}
    6: {general_rate: 0.421, household_rate: 0.653, workplace_share: 0.3456}
    7: {general_rate: 1.178, household_rate: 0.094, workplace_share: 0.1122}
    8: {general_rate: 0.313, household_rate: 0.730, workplace_share: 0.4057}
    9: {general_rate: 0.220, household_rate: 0.404, workplace_share: 0.4182}
    10: {general_rate: 0.519, household_rate: 0.196, workplace_share: 0.2646}
    11: {general_rate: 0.074, household_rate: 0.309, workplace_share: 0.5883}
  local_exponent: 0.5
  infectious_shapes: [0.5, 2]
  latent_rates: [0.5, 1, 2]
