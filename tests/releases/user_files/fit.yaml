model: ward.yaml
households: {table: study.csv}
series:
  admissions: {table: hospital.csv, count_column: new}
  beds: {table: hospital.csv, count_column: current}
parameters:
  general_rate: {low: 0.1, high: 1}
  household.rate: {low: 0.01, high: 0.5}
holdout: 4
starts: 2
draws: 100
tolerance: 1e-5
