# Sobol sensitivity analysis: sample, evaluate in chunks, analyse.

from epilayers.sensitivity.outputs import ERRORS

SOBOL = CONFIG.sobol
SOBOL_FIGURES = [
    Figure(name, "slides", "", title, f"slides.sobol:{plot}", parts=("", "summary"))
    for name, title, plot, outputs in [
        ("sobol_outcomes", "Sensitivity of outcomes", "effects", {*SOBOL.outputs} - {*ERRORS}),
        ("sobol_reduction_error", "Sensitivity of errors", "effects", {*SOBOL.outputs} & {*ERRORS}),
        ("sobol_convergence", "Convergence of the indices", "convergence", SOBOL.outputs),
    ]
    if outputs
]
SOBOL_PAIRS = {"interactions": table_path("sobol_interactions")} if SOBOL.second_order else {}

FIGURES += [
    Figure(
        "sobol_design", "slides", "", "Sampled inputs", "slides.sobol:design", ("inputs", "laws")
    ),
    *SOBOL_FIGURES,
]
TABLES += SOBOL_PAIRS.values()
CLAIMS += ["results/work/claims/sobol.csv"]


rule sobol_sample:
    output:
        design="results/work/sobol/design.npz",
    log:
        "logs/sobol/sample.log",
    params:
        **tracked(
            "sobol/sample.py",
            seed=CONFIG.seed,
            ranges=[(name, values(law)) for name, law in SOBOL.ranges.items()],
            design=values(SOBOL, "base_samples", "second_order"),
        ),
    script:
        "../../scripts/sobol/sample.py"


rule sobol_evaluate:
    input:
        kernels=kernels("sobol/evaluate.py"),
        design=rules.sobol_sample.output.design,
    output:
        chunk="results/work/sobol/chunks/{chunk}.npz",
    log:
        "logs/sobol/evaluate_{chunk}.log",
    wildcard_constraints:
        chunk=r"\d+",
    resources:
        runtime=60,
    params:
        **tracked(
            "sobol/evaluate.py",
            box=values(SOBOL, "model", "inputs"),
            outputs=sorted(SOBOL.outputs),
            limit=values(SOBOL, "epsilon", "tolerance"),
            chunks=SOBOL.chunks,
        ),
    script:
        "../../scripts/sobol/evaluate.py"


rule sobol_analyse:
    input:
        design=rules.sobol_sample.output.design,
        chunks=expand(rules.sobol_evaluate.output.chunk, chunk=range(SOBOL.chunks)),
    output:
        **{figure.name: figure.tables[0] for figure in SOBOL_FIGURES},
        **{f"{figure.name}_summary": figure.tables[1] for figure in SOBOL_FIGURES},
        **SOBOL_PAIRS,
        claims="results/work/claims/sobol.csv",
    log:
        "logs/sobol/analyse.log",
    resources:
        mem_mb=1000,
        runtime=20,
    params:
        **tracked(
            "sobol/analyse.py",
            seed=CONFIG.seed,
            outputs=list(SOBOL.outputs),
            tolerance=SOBOL.tolerance,
            bootstrap=values(SOBOL.bootstrap),
        ),
    script:
        "../../scripts/sobol/analyse.py"


rule sobol_describe:
    input:
        design=rules.sobol_sample.output.design,
    output:
        inputs=table_path("sobol_design", "inputs"),
        laws=table_path("sobol_design", "laws"),
    log:
        "logs/sobol/describe.log",
    params:
        **tracked(
            "sobol/describe.py",
            box=values(SOBOL, "model", "inputs"),
        ),
    script:
        "../../scripts/sobol/describe.py"
