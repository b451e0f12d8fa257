# The footprint paper: size laws, then exact values and replicates, then reductions.

from epilayers.papers.footprint import design, figures as footprint

FIGURES += footprint.FIGURES.values()

FOOTPRINT = values(CONFIG.footprint)
REFERENCE_SIZES = values(CONFIG.footprint, "household_sizes", "workplace_sizes")
SCALE = values(CONFIG.footprint, "population", "runs")
FOOTPRINT_PUBLISHED = str(ROOT / "resources" / "footprint_published.yaml")

LAW_SET = "results/work/footprint/laws/{set}.json"
SCENARIO = "results/work/footprint/scenarios/{scenario}.yaml"
REDUCED_RUNS = "results/work/footprint/reductions/{scenario}.csv"
LIMITS = "results/work/footprint/limits/{scenario}.csv"


rule footprint_law_set:
    """Draw one set of random workplace laws."""
    output:
        laws=LAW_SET,
    log:
        "logs/footprint/law_set/{set}.log",
    params:
        **tracked(
            "footprint/law_set.py",
            seed=CONFIG.seed,
            design=lambda wildcards: FOOTPRINT["law_sets"][wildcards.set],
        ),
    script:
        "../../../scripts/footprint/law_set.py"


rule footprint_scenario:
    """Solve a scenario's workplace rate, and write its model file."""
    input:
        kernels=kernels("footprint/scenario.py"),
    output:
        model=SCENARIO,
    log:
        "logs/footprint/scenario/{scenario}.log",
    params:
        **tracked(
            "footprint/scenario.py",
            rates=lambda wildcards: FOOTPRINT["scenarios"][wildcards.scenario],
            sizes=REFERENCE_SIZES,
        ),
    script:
        "../../../scripts/footprint/scenario.py"


rule footprint_exact:
    """R_I and r of one scenario, for each natural history and workplace law."""
    input:
        kernels=kernels("footprint/exact.py"),
        model=SCENARIO,
        laws=lambda wildcards: expand(LAW_SET, set=design.law_sets("sir", wildcards.scenario)),
    output:
        exact="results/work/footprint/exact/{scenario}.csv",
    log:
        "logs/footprint/exact/{scenario}.log",
    params:
        **tracked(
            "footprint/exact.py",
            seed=CONFIG.seed,
            families=design.family_values(FOOTPRINT, *design.FAMILIES),
        ),
    script:
        "../../../scripts/footprint/exact.py"


rule footprint_limits:
    """Outbreaks of one scenario without noise, for linear and sublinear rates, on each law."""
    input:
        kernels=kernels("footprint/limits.py"),
        model=SCENARIO,
        laws=lambda wildcards: expand(LAW_SET, set=design.law_sets("sir", wildcards.scenario)),
    output:
        limits=LIMITS,
    log:
        "logs/footprint/limits/{scenario}.log",
    params:
        **tracked(
            "footprint/limits.py",
            families=design.family_values(FOOTPRINT, "sir", "sublinear"),
        ),
    script:
        "../../../scripts/footprint/limits.py"


rule footprint_replicates:
    """Simulate one scenario, for one family of natural histories, on each workplace law."""
    input:
        kernels=kernels("footprint/replicates.py"),
        model=SCENARIO,
        laws=lambda wildcards: expand(LAW_SET, set=design.law_sets(**wildcards)),
    output:
        runs="results/work/footprint/replicates/{scenario}/{family}.npz",
    log:
        "logs/footprint/replicates/{scenario}/{family}.log",
    params:
        **tracked(
            "footprint/replicates.py",
            seed=CONFIG.seed,
            scale=SCALE,
            families=lambda wildcards: design.family_values(FOOTPRINT, wildcards.family),
        ),
    script:
        "../../../scripts/footprint/replicates.py"


rule footprint_reductions:
    """Set each run of one scenario beside its exact values and its reduction."""
    input:
        kernels=kernels("footprint/reductions.py"),
        exact=rules.footprint_exact.output.exact,
        runs=expand(
            rules.footprint_replicates.output.runs, family=design.FAMILIES, allow_missing=True
        ),
    output:
        runs=REDUCED_RUNS,
    log:
        "logs/footprint/reductions/{scenario}.log",
    params:
        **tracked("footprint/reductions.py"),
    script:
        "../../../scripts/footprint/reductions.py"
