from dataclasses import asdict

from epilayers.support.sources import PACKAGE


report: "../report/workflow.rst"


rule join_claims:
    input:
        parts=CLAIMS,
    output:
        table=report(table_path("claims"), caption="../report/claims.rst", category="Claims"),
        findings=report(table_path("findings"), caption="../report/findings.rst", category="Claims"),
    log:
        "logs/report/claims.log",
    params:
        **tracked("report/claims.py"),
    script:
        "../../scripts/report/claims.py"


rule report_page:
    """One page that holds the claims, every figure with its data, the tables and the config."""
    input:
        claims=rules.join_claims.output.table,
        findings=rules.join_claims.output.findings,
        figures=figure_files(FIGURES),
        data=[table for figure in FIGURES for table in figure.tables],
        captions=[ROOT / "workflow" / "report" / figure.caption_file for figure in FIGURES],
        tables=TABLES,
        curves=CURVES,
        templates=sorted((PACKAGE / "pipeline" / "report" / "templates").glob("[!.]*")),
    output:
        page="results/report.html",
    log:
        "logs/report/page.log",
    resources:
        mem_mb=max((plan.summary_megabytes for plan in BATCHES.values()), default=700),
    params:
        **tracked(
            "report/page.py",
            figures=[asdict(figure) for figure in FIGURES],
            studies=[
                {
                    "name": name,
                    "stem": file_stem(name),
                    "layer": study.thinned_layer,
                    "plain": study.outline.is_plain,
                }
                for name, study in CONFIG.studies.items()
            ],
            config=values(CONFIG),
        ),
    script:
        "../../scripts/report/page.py"
