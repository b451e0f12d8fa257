rule compile:
    """Fill numba's cache once, so that concurrent jobs only read it."""
    output:
        summary="results/work/kernels.txt",
    log:
        "logs/compile.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        code=code("compile.py"),
    script:
        "../../scripts/compile.py"
