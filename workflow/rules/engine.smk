rule compile:
    """Fill numba's cache once, so that concurrent jobs only read it."""
    input:
        # The limit calls kernels of the exact sweep, which two jobs must not compile at once.
        before=lambda wildcards: expand(
            COMPILED, part=["exact"] if wildcards.part == "deterministic" else []
        ),
    output:
        summary=COMPILED,
    log:
        "logs/compile/{part}.log",
    priority: 1
    resources:
        mem_mb=1000,
    params:
        code=lambda wildcards: fingerprint(*sorted(kernel_sources()[wildcards.part])),
    script:
        "../../scripts/compile.py"
