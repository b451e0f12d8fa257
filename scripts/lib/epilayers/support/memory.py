"""Refuse work that would not fit in memory: the machine's, a container's, a job's or a ulimit."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

from epilayers.support.errors import InputError

_MEMBERSHIPS, _CGROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_ALWAYS_THERE = 2**27  # less than the interpreter takes with its libraries


def require_memory(size: float, what: str, remedy: str) -> None:
    """Refuse work that needs ``size`` bytes, if that is more than this process may have."""
    if size < _ALWAYS_THERE:
        return
    limit, holder = memory_limit()
    if size > limit:
        raise InputError(
            f"{what} needs about {size / 1e9:,.1f} GB of memory, and {holder} has "
            f"{limit / 1e9:,.1f} GB; {remedy}"
        )


def memory_limit() -> tuple[int, str]:
    """The tightest limit in bytes, and whose it is."""
    import psutil

    limits = [(psutil.virtual_memory().total, "this machine")]
    limits += [(size, "this Slurm job") for size in _slurm_limits()]
    limits += [(size, "this container or job") for size in _cgroup_limits()]
    if ulimits := process_limits():
        used = psutil.Process().memory_info()
        for flag, size in ulimits.items():
            taken = used.vms if flag == "-v" else getattr(used, "data", 0)
            limits.append((max(size - taken, 0), f"this process, under `ulimit {flag}`,"))
    return min(limits, key=lambda limit: limit[0])


def process_limits() -> dict[str, int]:
    """The limits on address space and on data that are set, in bytes, by their ``ulimit`` flag."""
    try:
        import resource
    except ImportError:  # Windows
        return {}
    kinds = {"-v": resource.RLIMIT_AS, "-d": resource.RLIMIT_DATA}
    limits = {flag: resource.getrlimit(kind)[0] for flag, kind in kinds.items()}
    return {flag: size for flag, size in limits.items() if size != resource.RLIM_INFINITY}


def _slurm_limits() -> Iterator[int]:
    """Slurm states a job's request in MiB, by node or by core; 0 asks for the whole node."""

    def number(name: str) -> int:
        value = os.environ.get(f"SLURM_{name}", "")
        return int(value) if value.isdecimal() else 0

    if size := number("MEM_PER_NODE") or number("MEM_PER_CPU") * number("CPUS_ON_NODE"):
        yield size * 2**20


def _cgroup_limits() -> Iterator[int]:
    """Those of this process's control group and of its parents, in version 1 or 2."""
    try:
        memberships = _MEMBERSHIPS.read_text("utf-8", "replace").splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, name = membership.split(":", 2)
        if controllers and "memory" not in controllers.split(","):
            continue
        folder, file = (controllers, "memory.limit_in_bytes") if controllers else ("", "memory.max")
        group = PurePosixPath(name.lstrip("/"))
        for level in (group, *group.parents):  # a container may see its own group as the root
            with suppress(OSError, ValueError):  # no such file, or "max"
                yield int((_CGROUPS / folder / level / file).read_bytes())
