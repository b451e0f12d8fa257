# Stands in for Snakemake's lock, which profiles/default turns off.

from epilayers.pipeline.lock import lock_until_exit


onstart:
    checked(lock_until_exit, Path(".snakemake/build.lock"))
