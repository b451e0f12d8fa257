"""Model files: every bad one is refused by key, and every re-saved one reads the same."""

import pytest

from epilayers import InputError, Model
from epilayers.cli.main import main

GOOD = """\
general_rate: 0.421
recovery_rate: 1.0
layers:
  école:
    rate: 1e-3
    sizes: [0.5, 0.5]
"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.421", "-0.421", "general_rate is -0.421"),
        ("0.421", ".nan", "general_rate is nan"),
        ("0.421", ".inf", "general_rate is inf"),
        ("0.421", "yes", "general_rate is True"),
        ("0.421", "0,421", "general_rate is '0,421'"),
        ("1.0", "0", "recovery_rate is 0"),
        ("recovery_rate: 1.0", "", "recovery_rate is missing"),
        ("recovery_rate", "recovry_rate", "did you mean 'recovery_rate'"),
        ("layers:", "general_rate: 2\nlayers:", "'general_rate' appears twice"),
        ("layers:", "local_exponent: 2\nlayers:", "local_exponent is 2"),
        ("layers:", "infectious_shape: -1\nlayers:", "infectious_shape is -1"),
        ("layers:", "latent_rate: 0\nlayers:", "latent_rate is 0"),
        ("  rate", "  rates", "layers.école: unknown key 'rates'"),
        ("1e-3", "-1", "layers.école.rate is -1"),
        ("école", "general", "'general' stands for the general population"),
        ("[0.5, 0.5]", "[]", "layers.école.sizes: the law is empty"),
        ("[0.5, 0.5]", "[0, 0]", "layers.école.sizes: the law is empty"),
        ("[0.5, 0.5]", "[1, -1]", "layers.école.sizes: the weight of size 2 is -1"),
        ("[0.5, 0.5]", "[1, .nan]", "layers.école.sizes: the weight of size 2 is nan"),
        ("[0.5, 0.5]", "absent.csv", "layers.école.sizes"),
        pytest.param("[0.5, 0.5]", str([1] * 10_001), "at most 10,000", id="huge groups"),
        ("[0.5, 0.5]", "[0.5, 0.5", "line 7"),
        (GOOD, "", "expected lines of the form"),
        pytest.param(GOOD, "#" * 5_000_000, "larger than the limit", id="huge file"),
    ],
)
def test_an_invalid_file_exits_with_two_and_names_the_key(old, new, message, tmp_path, capsys):
    (path := tmp_path / "model.yaml").write_text(GOOD.replace(old, new), encoding="utf-8")
    assert main(["analyze", str(path)]) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 1)
    assert str(path) in error
    assert message in error


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_resaved_file_gives_the_same_model(encoding, newline, tmp_path):
    (tmp_path / "saved.yaml").write_text(GOOD, encoding=encoding, newline=newline)
    layers = {"école": {"rate": 0.001, "sizes": [1, 1]}}
    expected = Model(general_rate=0.421, recovery_rate=1, layers=layers)
    assert Model.load(tmp_path / "saved.yaml") == expected


def test_a_saved_model_opens_whole(tmp_path):
    layers = {
        "no": {"rate": 0.1, "sizes": "france"},
        "2": {
            "rate": 1e-5,
            "sizes": "ile-de-france",
            "mean_degree": 5,
            "overlap": {"layer": "no", "probability": 0.2},
        },
    }
    model = Model(general_rate=1, recovery_rate=1, latent_rate=2, infectious_shape=3, layers=layers)
    model.save(tmp_path / "model.yaml")
    assert Model.load(tmp_path / "model.yaml") == model


@pytest.mark.parametrize(
    ("encoding", "comment"), [("cp1252", "Île-de-France… à 5 €"), ("shift_jis", "世帯の表")]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_comment_may_be_in_a_legacy_code_page(encoding, comment, newline, tmp_path):
    plain = GOOD.replace("école", "school")
    text = f"# {comment}\n" + plain.replace("\n", f"  # {comment}\n")
    (tmp_path / "legacy.yaml").write_text(text, encoding=encoding, newline=newline)
    (tmp_path / "plain.yaml").write_text(plain)
    assert Model.load(tmp_path / "legacy.yaml") == Model.load(tmp_path / "plain.yaml")


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [
        ("school", "école", 5),
        ("school", "'school # é'", 5),
        ("school", "school#é", 5),
        ("[0.5, 0.5]", "ménages.csv", 7),
        ("[0.5, 0.5]", ">\n      # é", 8),
    ],
)
def test_a_code_page_is_not_guessed_in_a_key_or_a_value(old, new, line, tmp_path):
    text = "# Modèle\n" + GOOD.replace("école", "school").replace(old, new)
    (tmp_path / "model.yaml").write_text(text, encoding="cp1252")
    with pytest.raises(InputError, match=f"model.yaml: line {line} is not UTF-8 text"):
        Model.load(tmp_path / "model.yaml")
