# Snakemake reads this on every call. A build that was killed resumes with the same command:
# unfinished jobs run again, and rules/lock.smk holds a lock that ends with its process.
rerun-incomplete: true
nolock: true
# The default scheduler starts an integer-programming solver before each job.
scheduler: greedy
# All but "code", which would take a comment in a script for a change. Each rule's params hold a
# fingerprint of what its code means.
rerun-triggers: [mtime, params, input, software-env]
