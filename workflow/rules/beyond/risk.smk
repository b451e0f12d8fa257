# Beyond the papers: risk in the field's own terms, on the footprint paper's scenarios and runs.

FIGURES += [
    Figure(name, "beyond", "", title, f"beyond.risk:{name}", parts)
    for name, title, parts in [
        ("outbreak_risk", "The chance and the size of an outbreak", ("", "sizes")),
        ("reproduction_numbers", "Reproduction numbers and critical immunity", ("",)),
    ]
]
CLAIMS += ["results/work/claims/outbreaks.csv", "results/work/claims/reproduction.csv"]


rule beyond_risk:
    """The exact chance and size of an outbreak, in each model of one scenario."""
    input:
        kernels=kernels("beyond/risk.py"),
        model=SCENARIO,
        laws=lambda wildcards: expand(LAW_SET, set=design.law_sets("sir", wildcards.scenario)),
    output:
        exact="results/work/beyond/risk/{scenario}.csv",
    log:
        "logs/beyond/risk/{scenario}.log",
    params:
        **tracked("beyond/risk.py", families=design.family_values(FOOTPRINT, *design.FAMILIES)),
    script:
        "../../../scripts/beyond/risk.py"


rule beyond_outbreaks:
    """Those values against the runs."""
    input:
        runs=expand(REDUCED_RUNS, scenario=FOOTPRINT["scenarios"]),
        exact=expand(rules.beyond_risk.output.exact, scenario=FOOTPRINT["scenarios"]),
    output:
        chances=table_path("outbreak_risk"),
        sizes=table_path("outbreak_risk", "sizes"),
        claims="results/work/claims/outbreaks.csv",
    log:
        "logs/beyond/outbreaks.log",
    params:
        **tracked("beyond/outbreaks.py", population=FOOTPRINT["population"]),
    script:
        "../../../scripts/beyond/outbreaks.py"


rule beyond_reproduction:
    """R₀, R_I, 1 + r/γ and the critical immunity of every scenario."""
    input:
        kernels=kernels("beyond/reproduction.py"),
        models=expand(SCENARIO, scenario=FOOTPRINT["scenarios"]),
    output:
        table=table_path("reproduction_numbers"),
        claims="results/work/claims/reproduction.csv",
    log:
        "logs/beyond/reproduction.log",
    params:
        **tracked("beyond/reproduction.py"),
    script:
        "../../../scripts/beyond/reproduction.py"
