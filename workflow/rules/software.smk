# Every rule above runs in the one environment. Those of a workflow that includes ours keep theirs.

for own in workflow.rules:
    if own.name not in FOREIGN_RULES:
        own.conda_env = str(ROOT / "environment.yml")
