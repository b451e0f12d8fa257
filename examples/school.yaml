# An influenza-like disease with a third layer, school classes. Time is in days.
# The values are illustrative. People who are not at school are classes of size 1. Layers are
# independent, so pupils have a workplace too.
general_rate: 0.11
recovery_rate: 0.3333
latent_rate: 0.6667
layers:
  household:
    rate: 0.13
    sizes: france
  workplace:
    rate: 0.003
    sizes: ile-de-france
  school:
    rate: 0.007
    sizes: {table: school_sizes.csv, counts: people}
