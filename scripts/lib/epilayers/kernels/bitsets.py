"""Rows of bits, held in uint64 words. A row needs one spare word at its end."""

from typing import Any

import numpy as np

from epilayers.kernels.intrinsics import count_ones, rarely
from epilayers.kernels.jit import inline
from epilayers.support.arrays import ONE, Integers

_CHUNK = np.uint64(63)  # bits that are read at a time; it is also the mask of a place in a word
_WORD = np.uint64(6)  # a word has 2⁶ bits


def word_count(bits: int) -> int:
    return bits // 64 + 2


@inline
def is_set(words: Integers, place: Any) -> bool:
    return (words[np.uint64(place) >> _WORD] >> (np.uint64(place) & _CHUNK)) & ONE == ONE


@inline
def flip(words: Integers, place: Any) -> None:
    words[np.uint64(place) >> _WORD] ^= ONE << (np.uint64(place) & _CHUNK)


@inline
def count_set(words: Integers, first: np.uint64, length: np.uint64) -> int:
    """Among the ``length`` bits from ``first`` on."""
    count = 0
    while length > _CHUNK:
        rarely()
        count += count_ones(_chunk(words, first, _CHUNK))
        first, length = first + _CHUNK, length - _CHUNK
    return count + count_ones(_chunk(words, first, length))


@inline
def find_set(words: Integers, first: np.uint64, skipped: int) -> np.uint64:
    """The place of the set bit that has ``skipped`` others between ``first`` and itself."""
    chunk = _chunk(words, first, _CHUNK)
    while count_ones(chunk) <= skipped:
        rarely()
        skipped, first = skipped - count_ones(chunk), first + _CHUNK
        chunk = _chunk(words, first, _CHUNK)
    place = np.uint64(0)
    for power in range(5, -1, -1):  # by bisection, with no branch
        step = ONE << np.uint64(power)
        place += step * np.uint64(count_ones(chunk & ((ONE << (place + step)) - ONE)) <= skipped)
    return first + place


@inline
def _chunk(words: Integers, first: np.uint64, length: np.uint64) -> np.uint64:
    index, shift = first >> _WORD, first & _CHUNK
    bits = (words[index] >> shift) | ((words[index + ONE] << ONE) << (_CHUNK - shift))
    return bits & ((ONE << length) - ONE)
