"""Kernels that are compiled for different targets never share a folder."""

from types import SimpleNamespace

import numba
from numba.core.registry import cpu_target

from epilayers.kernels import jit


def test_the_folder_names_the_processor_and_numba(monkeypatch):
    def folder(version, *target):
        codegen = SimpleNamespace(magic_tuple=lambda: target)
        with monkeypatch.context() as patch:
            patch.setattr(numba, "__version__", version)
            patch.setattr(cpu_target.target_context, "codegen", lambda: codegen)
            patch.setattr(jit, "_target", jit._target.__wrapped__)
            return jit.Locator.get_suitable_cache_subpath(jit.__file__)

    folders = [
        folder("0.62.0", "x86_64", "znver3", "+avx2"),
        folder("0.63.0", "x86_64", "znver3", "+avx2"),
        folder("0.62.0", "x86_64", "haswell", "+avx2"),
        folder("0.62.0", "x86_64", "znver3", "-avx2"),
    ]
    assert len(set(folders)) == 4
    assert folders[0].startswith("numba-0.62.0-znver3-")
