# What happens before the first job.

from epilayers.pipeline.scheduler import lift_default_rate_limit

# Jobs make thousands of short-lived simulators. glibc then reuses their memory, where it would give
# it back to the system and fault it in again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(8 * 2**20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(32 * 2**20))


onstart:
    lift_default_rate_limit(workflow)
