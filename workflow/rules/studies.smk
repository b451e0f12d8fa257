# The user's own models. A study's name reaches paths and wildcards only through file_stem.

from math import prod

STUDIES = {file_stem(name): study for name, study in CONFIG.studies.items()}

for name, study in CONFIG.studies.items():
    spells = ("spells",) if study.outline.measures else ()
    kinds = {
        "trajectories": (
            "runs against the limit",
            "studies:study_trajectories",
            ("", "limit", *spells),
        )
    }
    if study.thinned_layer:
        kinds["telework"] = ("telework", "studies:telework_curves", ("", "least"))
    if study.has_measures:
        kinds["variants"] = ("measures compared", "measures:variants", ("", "curves"))
    if study.fit:
        kinds["fit"] = ("the fit", "fit:observed_and_fitted", ("households", "cases"))
        listed = ["estimates", "warnings", *["holdout"] * bool(study.fit.holdout)]
        TABLES += [table_path(f"study_{file_stem(name)}_fit", part) for part in listed]
    FIGURES += [study_figure(name, kind, *entry) for kind, entry in kinds.items()]
    TABLES.append(table_path(f"study_{file_stem(name)}_summary"))


rule study_fit:
    """Fit a study's model to its data."""
    input:
        kernels=kernels("studies/fit.py"),
    output:
        **{
            part: table_path("study_{study}_fit", part)
            for part in ("estimates", "warnings", "draws", "households", "cases", "holdout")
        },
        model="results/models/study_{study}.yaml",
    log:
        "logs/studies/{study}/fit.log",
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        **tracked(
            "studies/fit.py",
            seed=CONFIG.seed,
            study=lambda wildcards: values(STUDIES[wildcards.study], "fit"),
        ),
    script:
        "../../scripts/studies/fit.py"


FITTED = if_fitted(rules.study_fit.output.model)


rule study_epidemic:
    """A study's summary, and its runs against the limit."""
    input:
        kernels=kernels("studies/epidemic.py"),
        fitted=FITTED,
    output:
        summary=table_path("study_{study}_summary"),
        runs=table_path("study_{study}_trajectories"),
        limit=table_path("study_{study}_trajectories", "limit"),
        spells=table_path("study_{study}_trajectories", "spells"),
    log:
        "logs/studies/{study}/epidemic.log",
    resources:
        mem_mb=lambda wildcards: 900 + STUDIES[wildcards.study].scale["population"] // 10_000,
        runtime=lambda wildcards: 20
        + prod(STUDIES[wildcards.study].settings("population", "runs").values()) // 50_000_000,
    params:
        **tracked(
            "studies/epidemic.py",
            seed=CONFIG.seed,
            study=lambda wildcards: STUDIES[wildcards.study].settings(
                "model",
                "population",
                "runs",
                "trajectory_runs",
                "epsilon",
                "t_max",
            ),
        ),
    script:
        "../../scripts/studies/epidemic.py"


rule study_telework:
    """A study's telework curves."""
    input:
        kernels=kernels("studies/telework.py"),
        fitted=FITTED,
        draws=if_fitted(rules.study_fit.output.draws),
    output:
        curves=table_path("study_{study}_telework"),
        least=table_path("study_{study}_telework", "least"),
    log:
        "logs/studies/{study}/telework.log",
    resources:
        runtime=20,
    params:
        **tracked(
            "studies/telework.py",
            study=lambda wildcards: values(
                STUDIES[wildcards.study], "model", "telework_layer", "target"
            ),
        ),
    script:
        "../../scripts/studies/telework.py"


rule study_variants:
    """A study's measures beside their variants."""
    input:
        kernels=kernels("studies/variants.py"),
        fitted=FITTED,
    output:
        table=table_path("study_{study}_variants"),
        curves=table_path("study_{study}_variants", "curves"),
    log:
        "logs/studies/{study}/variants.log",
    resources:
        mem_mb=lambda wildcards: 900 + STUDIES[wildcards.study].scale["population"] // 10_000,
        runtime=60,
    params:
        **tracked(
            "studies/variants.py",
            seed=CONFIG.seed,
            study=lambda wildcards: STUDIES[wildcards.study].settings(
                "model",
                "variants",
                "population",
                "trajectory_runs",
                "epsilon",
                "t_max",
            ),
        ),
    script:
        "../../scripts/studies/variants.py"
