# Every rule above runs in the one environment. Those of a workflow that includes ours keep theirs.

for own in workflow.rules:
    if own.name not in FOREIGN_RULES:
        own.conda_env = str(ROOT / "environment.yml")
        # Snakemake 9.27 fails on a script's relative path in a module from gitfile().
        if own.script and str(own.basedir).startswith("git+file:"):
            own.script = str(own.basedir.join(own.script))
