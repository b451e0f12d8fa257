# The comparisons and forecasts that studies name.

COMPARISON_PARTS = ("choices", "best", "about")
FORECAST_PARTS = ("spells", "observed", "about")


rule study_batch:
    """Some choices of a study's comparison, each over all its draws or runs."""
    input:
        kernels=kernels("studies/batch.py"),
        fitted=FITTED,
        draws=draws_of("comparison", rules.study_fit.output.draws),
    output:
        batch="results/work/studies/{study}/{basis}/{batch}.npz",
    log:
        "logs/studies/{study}/{basis}/{batch}.log",
    resources:
        mem_mb=lambda wildcards: 1000 + (BATCHES[wildcards.study].people or 0) // 5_000,
        runtime=lambda wildcards: BATCHES[wildcards.study].minutes(wildcards.batch),
    params:
        **tracked(
            "studies/batch.py",
            study=lambda wildcards: STUDIES[wildcards.study].subject,
            shared=lambda wildcards: BATCHES[wildcards.study].settings,
            entries=planned_batch,
        ),
    script:
        "../../scripts/studies/batch.py"


rule study_comparison:
    """The outcomes of every choice, and the decision."""
    input:
        fitted=FITTED,
        batches=lambda wildcards: expand(
            rules.study_batch.output.batch,
            study=wildcards.study,
            basis=BATCHES[wildcards.study].basis,
            batch=BATCHES[wildcards.study].entries,
        ),
    output:
        **{part: table_path("study_{study}_comparison", part) for part in COMPARISON_PARTS},
        outcomes=table_path("study_{study}_comparison"),
        curves=table_path("study_{study}_comparison", "curves"),
    log:
        "logs/studies/{study}/comparison.log",
    resources:
        mem_mb=lambda wildcards: BATCHES[wildcards.study].summary_megabytes,
        runtime=30,
    params:
        **tracked(
            "studies/comparison.py",
            study=lambda wildcards: STUDIES[wildcards.study].subject,
            question=lambda wildcards: STUDIES[wildcards.study].keys_of("comparison"),
        ),
    script:
        "../../scripts/studies/comparison.py"


rule study_forecast:
    """A study's forecast, in the format of the forecast hubs."""
    input:
        kernels=kernels("studies/forecast.py"),
        fitted=FITTED,
        draws=draws_of("forecast", rules.study_fit.output.draws),
        cases=if_fitted(rules.study_fit.output.cases),
    output:
        **{part: table_path("study_{study}_forecast", part) for part in FORECAST_PARTS},
        table=table_path("study_{study}_forecast"),
    log:
        "logs/studies/{study}/forecast.log",
    resources:
        mem_mb=1500,
        runtime=60,
    params:
        **tracked(
            "studies/forecast.py",
            study=lambda wildcards: STUDIES[wildcards.study].subject,
            forecast=lambda wildcards: STUDIES[wildcards.study].keys_of("forecast"),
        ),
    script:
        "../../scripts/studies/forecast.py"


for name, study in CONFIG.studies.items():
    stem = file_stem(name)
    if study.comparison is not None:
        from epilayers.pipeline.batches import planned_batches

        code = fingerprint(script_file("studies/batch.py"))
        if study.fit:
            code = code, fingerprint(script_file("studies/fit.py")), CONFIG.seed
        pattern = str(rules.study_batch.output.batch).replace("{study}", stem)
        BATCHES[stem] = checked(planned_batches, name, study, code, pattern)
        CURVES.append(table_path(f"study_{stem}_comparison", "curves"))
        plot, parts = "decisions:study_comparison", ("", *COMPARISON_PARTS)
        FIGURES.append(study_figure(name, "comparison", "the comparison", plot, parts))
    if study.forecast:
        plot, parts = "decisions:study_forecast", ("", *FORECAST_PARTS)
        FIGURES.append(study_figure(name, "forecast", "the forecast", plot, parts))
