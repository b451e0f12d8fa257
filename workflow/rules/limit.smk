# The limit paper: the large-population limit beside simulations and the edge-based model.

LIMIT = CONFIG.limit
LIMIT_PUBLISHED = str(ROOT / "resources" / "limit_paper.yaml")

FIGURES += [
    Figure(name, "limit", number, title, f"limit.{module}:{name}", parts)
    for name, number, title, module, parts in [
        ("limit_size_laws", "1", "Size laws", "scenarios", ("",)),
        ("limit_vs_simulation", "2", "Runs and the limit", "comparisons", ("runs", "curves")),
        ("limit_single_case", "3", "Outbreaks from one case", "comparisons", ("runs", "curves")),
        ("runtime_scenarios", "A1", "The timed scenarios", "scenarios", ("", "curves")),
        ("runtime_ratios", "A2", "Time of the limit over a simulation's", "scenarios", ("",)),
        ("ebcm_comparison", "S1", "The edge-based model", "comparisons", ("runs", "curves")),
        ("limit_convergence", "", "Convergence to the limit", "convergence", ("runs", "fits")),
    ]
]
TABLES += [table_path("runtime_scenarios"), table_path("ebcm_runtime")]
CLAIMS += ["results/work/claims/limit.csv"]


rule limit_scenarios:
    input:
        kernels=kernels("limit/scenarios.py"),
        published=LIMIT_PUBLISHED,
    output:
        laws=table_path("limit_size_laws"),
        scenarios=table_path("runtime_scenarios"),
        curves=table_path("runtime_scenarios", "curves"),
    log:
        "logs/limit/scenarios.log",
    params:
        **tracked(
            "limit/scenarios.py",
            setting=values(LIMIT.setting),
            scenarios=values(LIMIT.scenarios),
        ),
    script:
        "../../scripts/limit/scenarios.py"


rule limit_comparisons:
    input:
        kernels=kernels("limit/comparisons.py"),
    output:
        runs=table_path("limit_vs_simulation", "runs"),
        limit=table_path("limit_vs_simulation", "curves"),
        edge_based_runs=table_path("ebcm_comparison", "runs"),
        edge_based=table_path("ebcm_comparison", "curves"),
    log:
        "logs/limit/comparisons.log",
    params:
        **tracked(
            "limit/comparisons.py",
            seed=CONFIG.seed,
            setting=values(LIMIT.setting),
            comparison=values(LIMIT.comparison),
        ),
    script:
        "../../scripts/limit/comparisons.py"


rule limit_single_case:
    input:
        kernels=kernels("limit/single_case.py"),
    output:
        runs=table_path("limit_single_case", "runs"),
        curves=table_path("limit_single_case", "curves"),
    log:
        "logs/limit/single_case.log",
    params:
        **tracked(
            "limit/single_case.py",
            seed=CONFIG.seed,
            setting=values(LIMIT.setting),
            single_case=values(LIMIT.single_case),
        ),
    script:
        "../../scripts/limit/single_case.py"


rule limit_convergence:
    input:
        kernels=kernels("limit/convergence.py"),
    output:
        gaps=table_path("limit_convergence", "runs"),
        fits=table_path("limit_convergence", "fits"),
    log:
        "logs/limit/convergence.log",
    threads: 4
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **tracked(
            "limit/convergence.py",
            seed=CONFIG.seed,
            setting=values(LIMIT.setting),
            convergence=values(LIMIT.convergence),
        ),
    script:
        "../../scripts/limit/convergence.py"


rule limit_runtimes:
    """Takes every core, so that no other job disturbs its clock."""
    input:
        kernels=kernels("limit/runtimes.py"),
        scenarios=rules.limit_scenarios.output.scenarios,
    output:
        ratios=table_path("runtime_ratios"),
        edge_based=table_path("ebcm_runtime"),
    log:
        "logs/limit/runtimes.log",
    threads: workflow.resource_settings.cores or 1  # --report is called without --cores
    params:
        **tracked(
            "limit/runtimes.py",
            seed=CONFIG.seed,
            setting=values(LIMIT.setting),
            timing=values(LIMIT.timing),
            epsilon=LIMIT.scenarios.epsilon,
            rates=values(LIMIT.comparison.epidemics[0].rates),
        ),
    script:
        "../../scripts/limit/runtimes.py"


rule limit_claims:
    input:
        published=LIMIT_PUBLISHED,
        runs=rules.limit_comparisons.output.runs,
        limit=rules.limit_comparisons.output.limit,
        edge_based=rules.limit_comparisons.output.edge_based,
        single_runs=rules.limit_single_case.output.runs,
        single_curves=rules.limit_single_case.output.curves,
        scenarios=rules.limit_scenarios.output.scenarios,
        convergence=rules.limit_convergence.output.fits,
        ratios=rules.limit_runtimes.output.ratios,
        edge_based_runtime=rules.limit_runtimes.output.edge_based,
    output:
        claims="results/work/claims/limit.csv",
    log:
        "logs/limit/claims.log",
    params:
        **tracked("limit/claims.py", config=values(LIMIT)),
    script:
        "../../scripts/limit/claims.py"
