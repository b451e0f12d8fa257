"""A cached kernel follows an edit to a function in another file, and nothing else."""

import ast
import os
import subprocess
import sys

from builds import copy_project
from epilayers.support.sources import PACKAGE, closure, module_file

READERS = {PACKAGE / f"model/{x}.py" for x in ("laws/table_entry", "laws/api", "people_tables")}
HELPER = "from epilayers.kernels.jit import inline\n@inline\ndef answer():\n    return {}\n"
KERNEL = """
from epilayers.helper import answer
from epilayers.kernels.jit import kernel

@kernel
def ask():
    return answer()
"""
CALL = "from epilayers.probe import ask; print(ask(), 'cached' * len(ask.stats.cache_hits))"


def test_an_edit_in_another_file_reaches_a_cached_kernel(tmp_path):
    def call(copy, answer, kernel=KERNEL):
        library = copy_project(tmp_path / copy) / "scripts" / "lib"
        (library / "epilayers" / "probe.py").write_text(kernel)
        (library / "epilayers" / "helper.py").write_text(HELPER.format(answer))
        paths = {"PYTHONPATH": str(library), "EPILAYERS_CACHE": str(tmp_path / "cache")}
        command = [sys.executable, "-c", CALL]
        return subprocess.check_output(command, env=os.environ | paths, text=True).strip()

    reworded = KERNEL.replace("@kernel", "# Why.\n@kernel").replace(":\n", ':\n    "What."\n')
    calls = [call("a", 1), call("b", "(1)  # one", reworded), call("c", 2)]
    assert calls == ["1", "1 cached", "2"]


def test_a_fingerprint_covers_every_import_but_the_table_readers():
    for source in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = [prefix[:-1], *(prefix + alias.name for alias in node.names)]
                assert getattr(node, "level", 0) == 0, f"{source} has a relative import"
                missed = set(filter(None, map(module_file, names))) - closure(source)
                assert all(PACKAGE / "tables" in file.parents or file in READERS for file in missed)


def test_a_terminal_is_told_of_compiling_and_only_when_it_happens(tmp_path):
    def told(terminal):
        code = (
            f"import sys; sys.stderr.isatty = lambda: {terminal}\n"
            "from epilayers.exact.lattice import log_factorials; log_factorials(3)"
        )
        environment = os.environ | {"EPILAYERS_CACHE": str(tmp_path / str(terminal))}
        command = [sys.executable, "-c", code]
        return subprocess.run(command, env=environment, capture_output=True, check=True).stderr

    assert told(True).startswith(b"Compiling the formulas")
    assert told(True) == told(False) == b""
