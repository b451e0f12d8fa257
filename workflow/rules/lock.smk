# Stands in for Snakemake's lock, which profiles/default turns off.

from epilayers.pipeline.lock import lock_until_exit


onstart:
    try:
        lock_until_exit(Path(".snakemake/build.lock"))
    except InputError as error:
        raise WorkflowError(str(error)) from None
