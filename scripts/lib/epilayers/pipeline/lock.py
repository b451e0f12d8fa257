"""One build at a time in a folder.

Snakemake's own lock is a file that outlives a killed build and then refuses the next. This one is
held by the operating system, which releases it however its process ends.
"""

import fcntl
import logging
import os
from pathlib import Path

from epilayers.support.errors import InputError


def lock_until_exit(path: Path) -> None:
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"another build is running in {Path.cwd()}; wait for it to end") from None
    except OSError as error:  # some clusters' file systems have no locks
        logging.getLogger("epilayers").warning(
            "%s cannot be locked (%s); start no second build in this folder", path, error.strerror
        )
