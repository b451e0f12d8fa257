rule compile:
    """Fill numba's cache once, so that concurrent jobs only read it."""
    output:
        summary=KERNEL_SUMMARY,
    log:
        "logs/compile/{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=lambda wildcards: code("compile.py", *ENGINE_PARTS[wildcards.part]),
        modules=lambda wildcards: ENGINE_PARTS[wildcards.part],
    script:
        "../../scripts/compile.py"
