for figure in FIGURES:

    rule:
        name:
            f"plot_{figure.name}"
        input:
            tables=figure.tables,
        output:
            pdf=f"results/figures/{figure.name}.pdf",
            png=report(
                f"results/figures/{figure.name}.png",
                caption=f"../report/{figure.caption_file}",
                category=PAPERS[figure.paper],
                labels=figure.labels,
            ),
        log:
            f"logs/figures/{figure.name}.log",
        group:
            "figures"
        params:
            **tracked(
                "figure.py",
                figure.module,
                module=figure.module,
                function=figure.function,
            ),
        script:
            "../../scripts/figure.py"
