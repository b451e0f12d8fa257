# This lock stands in for Snakemake's, which profiles/default turns off.

from epilayers.pipeline.lock import lock_builds

lock_builds(workflow, is_module=IS_MODULE)
