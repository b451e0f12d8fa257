"""One build at a time in a folder.

Snakemake's own lock is a file that outlives a killed build and then refuses the next. This one is
held by the operating system, which releases it however its process ends.
"""

import fcntl
import logging
import os
from functools import cache
from pathlib import Path
from typing import Any

_LOCK = Path(".snakemake/build.lock")


def lock_builds(workflow: Any, *, is_module: bool) -> None:
    """Have ``workflow`` take the lock when it starts a build, but not for a dry run or a job.

    A module locks only where Snakemake's lock is off, as under the profile that snakedeploy copies.
    ``onstart`` would not do: Snakemake ignores a module's, and all of them under ``--no-hooks``.
    """
    execute = workflow.execute

    def locked_execute(executor_plugin: Any, *arguments: Any, **keywords: Any) -> Any:
        builds = workflow.is_main_process and not executor_plugin.common_settings.dryrun_exec
        if builds and not (is_module and workflow.execution_settings.lock):
            _lock_until_exit(_LOCK.resolve())
        return execute(executor_plugin, *arguments, **keywords)

    workflow.execute = locked_execute


@cache  # a workflow may use ours as a module twice
def _lock_until_exit(path: Path) -> None:
    try:
        path.parent.mkdir(exist_ok=True)
        descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise SystemExit(
            f"Error: another build is running in {Path.cwd()}; wait for it to end"
        ) from None
    except OSError as error:  # some clusters' file systems have no locks
        logging.getLogger("epilayers").warning(
            "%s cannot be locked (%s); start no second build in this folder", path, error.strerror
        )
