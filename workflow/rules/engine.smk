# The parts whose kernels a part calls: two jobs must not compile the same one at once.
CALLED = {
    "deterministic": ["exact"],
}


rule compile:
    """Fill numba's cache once, so that concurrent jobs only read it."""
    input:
        before=lambda wildcards: expand(COMPILED, part=CALLED.get(wildcards.part, [])),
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
