# What the rules above have in common. Those of a workflow that includes ours are left alone.

for own in workflow.rules:
    if own.name in FOREIGN_RULES or not own.script:
        continue
    own.conda_env = str(ROOT / "environment.yml")
    # Here and not in a profile, whose defaults go when a user names a Slurm account.
    if "runtime" not in own.resources:
        own.resources["runtime"] = 10
    # Snakemake 9.27 fails on a script's relative path in a module from gitfile().
    if str(own.basedir).startswith("git+file:"):
        own.script = str(own.basedir.join(own.script))
