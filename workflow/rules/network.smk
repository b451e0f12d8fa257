# The generalised network: simulations with overlap and thinning, against the plain limit.

NETWORK = CONFIG.network
NETWORK_LABELS = {scenario: label for label, scenario in NETWORK.scenarios.items()}

FIGURES += [
    Figure(f"network_{plot}", "slides", "", title, f"slides.network:{plot}", parts)
    for plot, title, parts in [
        ("examples", "Overlap and thinning", ("people", "links")),
        ("trajectories", "Network runs and the plain limit", ("runs", "limit")),
        ("error", "Error of the plain limit", ("",)),
    ]
]
CLAIMS += ["results/work/claims/network.csv"]


rule network_examples:
    input:
        kernels=kernels("network/examples.py"),
    output:
        people=table_path("network_examples", "people"),
        links=table_path("network_examples", "links"),
    log:
        "logs/network/examples.log",
    params:
        **tracked(
            "network/examples.py",
            seed=CONFIG.seed,
            example=values(NETWORK.example),
        ),
    script:
        "../../scripts/network/examples.py"


rule network_simulate:
    input:
        kernels=kernels("network/simulate.py"),
        model="results/work/footprint/scenarios/{scenario}.yaml",
    output:
        errors="results/work/network/{scenario}/errors.csv",
        runs="results/work/network/{scenario}/runs.csv",
        limit="results/work/network/{scenario}/limit.csv",
    log:
        "logs/network/simulate_{scenario}.log",
    threads: 4
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **tracked(
            "network/simulate.py",
            seed=CONFIG.seed,
            label=lambda wildcards: NETWORK_LABELS[wildcards.scenario],
            grid=values(NETWORK, "overlaps", "mean_degrees", "population", "epsilon"),
            runs=NETWORK.runs,
            drawn_runs=NETWORK.drawn_runs,
            points=NETWORK.points,
        ),
    script:
        "../../scripts/network/simulate.py"


rule network_tables:
    input:
        errors=expand(rules.network_simulate.output.errors, scenario=NETWORK_LABELS),
        runs=expand(rules.network_simulate.output.runs, scenario=NETWORK_LABELS),
        limit=expand(rules.network_simulate.output.limit, scenario=NETWORK_LABELS),
    output:
        errors=table_path("network_error"),
        runs=table_path("network_trajectories", "runs"),
        limit=table_path("network_trajectories", "limit"),
        claims="results/work/claims/network.csv",
    log:
        "logs/network/tables.log",
    params:
        **tracked("network/tables.py"),
    script:
        "../../scripts/network/tables.py"
