"""Generated populations keep both size laws and the binomial overlap."""

import numpy as np
import pytest
from scipy import stats

from epilayers.model import Layer, Model
from epilayers.simulation.general.populations import draw_seating
from epilayers.support.errors import InputError

HOME, WORK = 0, 1


def two_layers(probability, homes="france", workplaces="ile-de-france", **more):
    overlap = {"layer": "home", "probability": probability}
    layers = {
        "home": Layer(rate=1, sizes=homes),
        "work": Layer(rate=1, sizes=workplaces, overlap=overlap),
        **more,
    }
    return Model(general_rate=1, recovery_rate=1, layers=layers)


def seated(model, population=400_000, seed=1):
    return draw_seating(model, population, np.array([seed], np.uint64))


def largest_parties(seating, row=WORK):
    """For each household: its size, and the most members that share one group of ``row``."""
    homes = seating.group[HOME].astype(np.int64)
    pairs, counts = np.unique(homes * 2**32 + seating.group[row], return_counts=True)
    most = np.zeros(homes.max() + 1, int)
    np.maximum.at(most, pairs >> 32, counts)
    return np.bincount(homes), most


def own_sizes(seating, row):
    return np.bincount(seating.group[row])[seating.group[row]]


def fits(counts, probabilities):
    return stats.chisquare(counts, probabilities * counts.sum()).pvalue > 1e-3


@pytest.mark.parametrize("probability", [0, 0.4, 1])
def test_both_size_laws_are_kept(probability):
    model = two_layers(probability)
    seating = seated(model, 2_000_000)
    for row, layer in enumerate(model.layers.values()):
        sizes = np.bincount(seating.group[row])
        assert fits(np.bincount(sizes)[1:], layer.sizes.probabilities)


@pytest.mark.parametrize("probability", [0.1, 0.4, 0.8])
def test_a_binomial_number_of_housemates_work_together(probability):
    sizes, most = largest_parties(seated(two_layers(probability, [1] * 4, [1] * 8), 1_000_000))
    for size in (2, 3, 4):
        law = stats.binom.pmf(np.arange(size + 1), size, probability)
        law[1] += law[0]
        assert fits(np.bincount(most[sizes == size], minlength=size + 1)[1:], law[1:])


def test_with_full_overlap_every_household_works_together():
    sizes, most = largest_parties(seated(two_layers(1)))
    assert np.array_equal(sizes, most)


def test_without_overlap_layers_are_independent():
    seating = seated(two_layers(0))
    home, work = (own_sizes(seating, row) for row in (HOME, WORK))
    assert abs(stats.pearsonr(home, work).statistic) < 4 / len(home) ** 0.5
    assert (largest_parties(seating)[1] > 1).sum() < 80  # about 35 by chance


def test_parties_go_to_a_uniform_free_seat():
    seating = seated(two_layers(0.1, [0, 1], [0] * 9 + [3] + [0] * 19 + [1]), 1_200_000)
    together = (largest_parties(seating)[1] == 2)[seating.group[HOME]]
    in_large = own_sizes(seating, WORK) == 30
    assert in_large[together].mean() == pytest.approx(0.5, abs=0.02)


def test_two_overlaps_from_one_layer_are_independent():
    club = Layer(rate=1, sizes=[0] * 9 + [1], overlap={"layer": "home", "probability": 0.5})
    seating = seated(two_layers(0.5, [0, 0, 1], [0] * 9 + [1], club=club), 300_000)
    housemates = np.argsort(seating.group[HOME], kind="stable")
    work, club = (seating.group[row][housemates].reshape(-1, 3) for row in (WORK, 2))
    both = (work[:, 0] == work[:, 1]) & (club[:, 0] == club[:, 1])
    assert both.mean() == pytest.approx(0.5**4, rel=0.05)


@pytest.mark.parametrize("population", [1, 2, 7, 50, 1000])
def test_everyone_has_one_seat_even_when_parties_must_shrink(population):
    model = two_layers(1, [0, 1, 1], [0, 1, 1])
    for seed in range(30):
        seating = seated(model, population, seed)
        for row in (HOME, WORK):
            owners = np.sort(seating.group[row])
            assert np.bincount(owners).max() <= 3
            assert np.array_equal(np.sort(seating.occupant[row]), np.arange(population))
            assert np.array_equal(seating.group[row][seating.occupant[row]], owners)


def test_a_party_without_room_shrinks_to_what_fits():
    sizes, most = largest_parties(seated(two_layers(1, [1, 0, 0, 0, 1e-4], [0, 0, 1])))
    assert (sizes == 5).sum() > 10
    assert set(most[sizes == 5]) == {3}


@pytest.mark.parametrize(
    ("homes", "workplaces", "share"), [([0, 0, 1], [0, 1], "100.0%"), ([0, 1], [0, 0, 1], "33.3%")]
)
def test_an_overlap_that_the_size_laws_rule_out_is_refused(homes, workplaces, share):
    with pytest.raises(InputError, match=rf"layers.work.overlap.probability is 1; .* {share} of"):
        seated(two_layers(1, homes, workplaces), 100)
