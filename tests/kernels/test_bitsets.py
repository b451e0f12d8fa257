"""Rows of bits, against a list of flags."""

import numba
import numpy as np

from epilayers.kernels.bitsets import count_set, find_set, flip, word_count


@numba.njit
def found(words, places, first, length):
    for place in places:
        flip(words, place)
    count = count_set(words, np.uint64(first), np.uint64(length))
    return [find_set(words, np.uint64(first), skipped) for skipped in range(count)]


def test_every_set_bit_of_a_stretch_is_counted_and_found():
    random = np.random.default_rng(0)
    for share in (0.02, 0.5, 1):
        places = np.flatnonzero(random.random(320) < share)
        for first in (0, 1, 63, 64, 127, 130):
            for length in (0, 1, 62, 63, 64, 65, 126, 127, 190):
                expected = places[(first <= places) & (places < first + length)]
                words = np.zeros(word_count(320), np.uint64)
                assert found(words, places, first, length) == expected.tolist()
