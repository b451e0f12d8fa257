# The thesis slides' question on the fluctuations around the limit.

FLUCTUATIONS = question(
    "gaussian_fluctuations", "Fluctuations around the limit", "samples", "summary"
)

FIGURES += [FLUCTUATIONS]
CLAIMS += ["results/work/claims/fluctuations.csv"]


rule limit_fluctuations:
    input:
        kernels=kernels("questions/fluctuations.py"),
    output:
        tables=FLUCTUATIONS.tables,
        claims="results/work/claims/fluctuations.csv",
    log:
        "logs/questions/fluctuations.log",
    threads: 4
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **tracked(
            "questions/fluctuations.py",
            seed=CONFIG.seed,
            setting=values(LIMIT.setting),
            fluctuations=values(LIMIT.fluctuations),
        ),
    script:
        "../../../scripts/questions/fluctuations.py"
