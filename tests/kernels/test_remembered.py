"""A stored result is used only for its own key, and only if it is whole."""

from epilayers.support import cache


def test_a_damaged_or_misplaced_result_is_computed_again(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_root", lambda: tmp_path)

    def ask(key, value):
        return cache.remembered("answers", key, lambda: value)

    assert [ask(b"a", b"first"), ask(b"a", b"second")] == [b"first", b"first"]
    (file,) = (tmp_path / "answers").iterdir()
    whole = file.read_bytes()
    file.write_bytes(whole[:-1])
    assert ask(b"a", b"third") == b"third"
    assert ask(b"b", b"other") == b"other"
    for each in (tmp_path / "answers").iterdir():
        each.write_bytes(whole)
    assert ask(b"b", b"again") == b"again"
