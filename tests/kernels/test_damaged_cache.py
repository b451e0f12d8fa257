"""A kernel cache that is full or damaged costs a compilation, and nothing else."""

import errno
import importlib.util
import os
import shutil

import pytest
from numba.core.caching import IndexDataCacheFile

from epilayers.kernels import jit

SOURCE = "from epilayers.kernels.jit import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "cache_root", lambda: tmp_path / "cache")
    (tmp_path / "probe.py").write_text(SOURCE)
    return tmp_path / "cache"


def doubled(cache, number=21):
    """The result of a newly imported kernel, and whether its code came from the cache."""
    spec = importlib.util.spec_from_file_location("probe", cache.with_name("probe.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.double.py_func.__module__ = __name__  # numba imports it when it loads the code
    return module.double(number), bool(module.double.stats.cache_hits)


def flip(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", lambda _: b""), ("nbi", lambda x: x[:60]), ("nbc", lambda x: x[:60]), ("nbc", flip)],
)
def test_a_damaged_file_is_replaced(cache, suffix, damage):
    doubled(cache)
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [doubled(cache), doubled(cache)] == [(42, False), (42, True)]


def test_a_full_disk_gives_a_warning_and_never_the_code_of_another_type(cache, monkeypatch, caplog):
    def no_space(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    doubled(cache)
    next(cache.rglob("*.nbi")).unlink()
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", no_space)
    assert [doubled(cache, 0.25), doubled(cache, 0.25)] == [(0.5, False)] * 2
    assert caplog.text.count("No space left on device") == 1
    assert "EPILAYERS_CACHE" in caplog.text


def test_a_kernel_runs_although_its_folder_cannot_be_made(cache):
    doubled(cache)
    (folder,) = cache.iterdir()
    shutil.rmtree(folder)
    folder.touch()
    assert doubled(cache) == (42, False)
