"""Every command, where standard output and error are not UTF-8, as in a pipe on Windows."""

import io
import json
import sys

import pandas as pd
import pytest

from epilayers import Model
from epilayers.cli.main import COMMANDS, main
from shared_data import ROOT

LAYER = "école α 学校"


@pytest.fixture(params=["cp1252", "ascii"])
def encoding(request):
    return request.param


@pytest.fixture
def call(encoding, monkeypatch, tmp_path):
    """A command's status, and the bytes of its two streams."""
    monkeypatch.chdir(tmp_path)
    layers = {LAYER: {"rate": 0.5, "sizes": [1, 1, 1, 1, 1]}}
    Model(general_rate=0.7, recovery_rate=1, layers=layers).save("m.yaml")

    def call(*arguments):
        streams = [io.TextIOWrapper(io.BytesIO(), encoding, write_through=True) for _ in range(2)]
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            try:
                status = main(arguments)
            except SystemExit as stop:
                status = stop.code
        return status, *(stream.buffer.getvalue() for stream in streams)

    return call


@pytest.mark.parametrize("command", COMMANDS)
def test_help_is_readable(command, call, encoding):
    status, out, _ = call(command, "--help")
    assert status == 0
    assert f"usage: epilayers {command}" in out.decode(encoding)
    assert b"\\u" not in out


def test_prose_is_spelt_out(call, encoding):
    status, out, error = call("telework", str(ROOT / "examples" / "influenza.yaml"))
    assert (status, b"\\u" in out + error) == (0, False)
    assert "keep ceil(0.4 k) of k on site" in out.decode(encoding)
    status, out, _ = call("analyze", "m.yaml")
    assert status == 0
    assert r"cole alpha \u5b66\u6821" in out.decode(encoding)
    status, _, error = call("analyze", "λ≤1….yaml")
    assert status == 2
    assert "lambda<=1" in error.decode(encoding)


def test_a_table_and_json_keep_every_name(call):
    arguments = ["simulate", "m.yaml", "--population", "200", "--runs", "3"]
    assert call(*arguments, "--out", "runs.csv")[0] == 0
    printed = pd.read_csv(io.BytesIO(call(*arguments)[1]))
    assert f"infected_{LAYER}" in printed
    pd.testing.assert_frame_equal(printed, pd.read_csv("runs.csv"))
    assert LAYER in json.loads(call("analyze", "m.yaml", "--json")[1])["shares"]
    assert json.loads(call("telework", "m.yaml", "--layer", LAYER, "--json")[1])["layer"] == LAYER


def test_a_printed_model_opens(call, tmp_path):
    status, out, _ = call("calibrate", "m.yaml", "--doubling-time", "5", "--share", f"{LAYER}=0.3")
    (tmp_path / "printed.yaml").write_bytes(out)
    assert (status, list(Model.load("printed.yaml").layers)) == (0, [LAYER])
