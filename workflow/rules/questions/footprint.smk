# The footprint paper's conclusion on m₂/m₁, and the exponent of its telework strategy.

MOMENT_RATIO = question("moment_ratio", "Moments of the workplace law", "fits")
STRATEGY_EXPONENT = question("strategy_exponent", "The exponent of a telework strategy", "sizes")

FIGURES += [MOMENT_RATIO, STRATEGY_EXPONENT]
CLAIMS += ["results/work/claims/strategy_exponent.csv"]


rule footprint_moment_ratio:
    """The exact outcomes on set A, against the moments of the workplace law."""
    input:
        limits=expand(LIMITS, scenario=FOOTPRINT["scenarios"]),
        laws=LAW_SET.format(set="A"),
    output:
        tables=MOMENT_RATIO.tables,
    log:
        "logs/questions/moment_ratio.log",
    params:
        **tracked("questions/moment_ratio.py"),
    script:
        "../../../scripts/questions/moment_ratio.py"


rule footprint_strategy_exponent:
    """Telework strategies of every exponent, from the cap to the linear one."""
    input:
        kernels=kernels("questions/strategy_exponent.py"),
        models=expand(SCENARIO, scenario=[design.INFLUENZA, design.COVID]),
    output:
        tables=STRATEGY_EXPONENT.tables,
        claims="results/work/claims/strategy_exponent.csv",
    log:
        "logs/questions/strategy_exponent.log",
    params:
        **tracked("questions/strategy_exponent.py"),
    script:
        "../../../scripts/questions/strategy_exponent.py"
