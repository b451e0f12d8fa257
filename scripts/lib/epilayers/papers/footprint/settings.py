"""The models that one scenario gives: each natural history on each workplace law."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from epilayers.model import Model
from epilayers.model.laws.law import SizeLaw
from epilayers.papers.footprint.design import FAMILIES, law_sets


class Label(NamedTuple):
    family: str
    value: float  # of the family's key
    set: str
    law: int


def settings(
    scenario: str,
    model: Model,
    families: Mapping[str, Sequence[float]],
    laws: Mapping[str, Sequence[SizeLaw]],
) -> Iterator[tuple[Label, Model]]:
    for family, values in families.items():
        for value in values:
            variant = model.replace(**{FAMILIES[family].key: value})
            for name in law_sets(family, scenario):
                for index, law in enumerate(laws[name]):
                    label = Label(family, value, name, index)
                    yield label, variant.replace_layer("workplace", sizes=law)
