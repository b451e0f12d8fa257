"""Let Snakemake's scheduler sleep while jobs run."""

from typing import Any

_DEFAULT_LIMIT = (100, 1)  # jobs, seconds


def lift_default_rate_limit(workflow: Any) -> None:
    """Drop the limit on jobs a second from a local build, unless the user has set another.

    Under a limit, each finished job adds a scheduling round to every later second, which takes a
    tenth of a core by the end of a full build. No flag of Snakemake 9.27 turns the limit off.
    """
    limiter = getattr(workflow.scheduler, "job_rate_limiter", None)
    if limiter and workflow.local_exec and (limiter.max_jobs, limiter.timespan) == _DEFAULT_LIMIT:
        workflow.scheduler.job_rate_limiter = None
