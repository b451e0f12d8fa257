# Beyond the papers: telework that starts and stops, in two of the footprint paper's scenarios.

TEMPORARY = "results/work/beyond/telework/{scenario}/{part}.csv"
TEMPORARY_KEYS = {
    "timing": ("epsilon", "thresholds", "durations", "telework_rate"),
    "strategies": ("epsilon", "compared_threshold", "compared_durations", "steps"),
}

FIGURES += [
    Figure(name, "beyond", "", title, f"beyond.telework:{name}")
    for name, title in [
        ("telework_timing", "When telework starts, and how long it lasts"),
        ("temporary_telework", "Temporary telework, by strategy"),
    ]
]
CLAIMS += ["results/work/claims/temporary_telework.csv"]


rule beyond_telework:
    """Solve the limit under each of one scenario's spells of telework."""
    input:
        kernels=kernels("beyond/telework.py"),
        model=SCENARIO,
    output:
        table=TEMPORARY,
    log:
        "logs/beyond/telework/{scenario}/{part}.log",
    resources:
        runtime=30,
    params:
        **tracked(
            "beyond/telework.py",
            design=lambda wildcards: [
                getattr(CONFIG.beyond, key) for key in TEMPORARY_KEYS[wildcards.part]
            ],
        ),
    script:
        "../../../scripts/beyond/telework.py"


rule beyond_telework_tables:
    input:
        **{
            part: expand(TEMPORARY, scenario=[design.COVID, design.INFLUENZA], part=part)
            for part in TEMPORARY_KEYS
        },
    output:
        timing=table_path("telework_timing"),
        strategies=table_path("temporary_telework"),
        claims="results/work/claims/temporary_telework.csv",
    log:
        "logs/beyond/telework_tables.log",
    params:
        **tracked("beyond/telework_tables.py"),
    script:
        "../../../scripts/beyond/telework_tables.py"
