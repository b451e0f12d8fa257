# What happens before the first job. The lock stands in for Snakemake's, which profiles/default
# turns off.

from epilayers.pipeline.lock import lock_until_exit
from epilayers.pipeline.scheduler import lift_default_rate_limit


onstart:
    checked(lock_until_exit, Path(".snakemake/build.lock"))
    lift_default_rate_limit(workflow)
