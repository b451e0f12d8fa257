# The thesis slides' question on large changes in the size laws.

from epilayers.papers.questions.wide_design import SPREADS, can_widen

WIDE_OUTPUTS = [name for name in SOBOL.outputs if name not in ERRORS]

if SOBOL.wide_samples and WIDE_OUTPUTS and can_widen(SOBOL):
    FIGURES += [question("wide_sobol", "Sensitivity to size laws that differ widely")]
    CLAIMS += ["results/work/claims/wide_sobol.csv"]

    rule sobol_wide_evaluate:
        input:
            kernels=kernels("questions/wide_evaluate.py"),
        output:
            outputs="results/work/sobol/wide/{spread}.npz",
        log:
            "logs/questions/wide_evaluate_{spread}.log",
        resources:
            runtime=60,
        params:
            **tracked(
                "questions/wide_evaluate.py",
                box=values(SOBOL, "model", "inputs"),
                design={
                    "outputs": sorted(WIDE_OUTPUTS),
                    "base_samples": min(SOBOL.wide_samples, SOBOL.base_samples),
                    "seed": CONFIG.seed,
                    **values(SOBOL, "epsilon", "tolerance"),
                },
            ),
        script:
            "../../../scripts/questions/wide_evaluate.py"

    rule sobol_wide_analyse:
        input:
            outputs=expand(rules.sobol_wide_evaluate.output.outputs, spread=SPREADS),
        output:
            table=table_path("wide_sobol"),
            claims="results/work/claims/wide_sobol.csv",
        log:
            "logs/questions/wide_analyse.log",
        params:
            **tracked(
                "questions/wide_analyse.py",
                seed=CONFIG.seed,
                outputs=WIDE_OUTPUTS,
                bootstrap=values(SOBOL.bootstrap),
            ),
        script:
            "../../../scripts/questions/wide_analyse.py"
