"""Random tables, written in random ways, against a size-by-size reading. Seeded in conftest.py."""

import csv
import io
from contextlib import suppress
from itertools import accumulate, pairwise

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from epilayers import InputError

RANGES = ["{}-{}", "{} to {}", "{} – {} employees", "de {} à {}"]
SINGLES = ["{}", "{} persons"]
OPEN = ["{}+", "GE{}", "{} or more", ">={}"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac-roman"]


@st.composite
def tables(draw):
    """Rows of (label, lowest size, highest size, count)."""
    widths = draw(st.lists(st.sampled_from([1, 1, 1, 2, 5, 40]), min_size=3, max_size=8))
    closed, single = draw(st.sampled_from(RANGES)), draw(st.sampled_from(SINGLES))
    rows = []
    for low, end in pairwise(accumulate(widths, initial=1)):
        label = (single if end == low + 1 else closed).format(low, end - 1)
        rows.append((label, low, end - 1, draw(st.integers(1, 10**7))))
    if draw(st.booleans()):
        rows.append((draw(st.sampled_from(OPEN)).format(end), end, end, draw(st.integers(1, 999))))
    return rows


def expected(rows, cap=50, people=False):
    groups = np.zeros(cap + 1)
    for _, low, high, count in rows:
        for size in range(low, high + 1):
            members = count / (high - low + 1) * (1 if people else size)
            groups[min(size, cap)] += members / min(size, cap)
    return np.trim_zeros(groups[1:], "b") / groups.sum()


def delimited(cells, separator=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **dialect).writerows(cells)
    return text.getvalue()


@st.composite
def layouts(draw, rows, number):
    """Long or wide, with or without a title, a total, empty rows and a note."""
    pairs = [[label, number(count)] for label, _, _, count in rows]
    if draw(st.booleans()):
        pairs.append(["Total", number(sum(row[-1] for row in rows))])
    if draw(st.booleans()):
        cells = list(map(list, zip(["Region", "Nord"], *pairs, strict=True)))
    else:
        cells = [["Size", "Number"], *draw(st.permutations(pairs))]
        cells.insert(draw(st.integers(1, len(cells))), draw(st.sampled_from([[], ["", ""]])))
    title = draw(st.sampled_from([[], [["Table 2: groups by size, 2018"]], [["Sizes"], []]]))
    return title + cells + draw(st.sampled_from([[], [[], ["Source: census, 2019"]]]))


@settings(max_examples=150)
@given(tables(), st.data())
def test_any_saved_text_gives_the_same_law(read, rows, data):
    decimal = data.draw(st.sampled_from(".,"))
    thousands = data.draw(st.sampled_from(["", " ", "\xa0", "'", ",."[decimal == ","]]))
    scale = data.draw(st.sampled_from([1, 100, 10**7]))

    def number(count):
        marks = {ord(","): thousands, ord("."): decimal}
        return f"{count / scale:,.{len(str(scale)) + 3}f}".translate(marks)

    text = delimited(
        data.draw(layouts(rows, number)),
        data.draw(st.sampled_from(",;\t|")),
        lineterminator=data.draw(st.sampled_from(["\n", "\r\n", "\r"])),
        quoting=data.draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    encoding = data.draw(st.sampled_from(ENCODINGS))
    named = {"encoding": encoding} if encoding == "mac-roman" else {}
    assert_allclose(read(text.encode(encoding), **named), expected(rows))


@given(tables(), st.data())
def test_a_workbook_gives_the_same_law(read, rows, data):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in data.draw(layouts(rows, lambda count: count / 1000)):
        book.active.append(row)
    book.save(file)
    assert_allclose(read(file.getvalue()), expected(rows))


@given(tables(), st.integers(1, 400), st.booleans())
def test_any_cap_conserves_people(read, rows, cap, people):
    text = delimited([["size", "n"], *((row[0], row[-1]) for row in rows)])
    law = read(text, cap=cap, counts="people" if people else "groups")
    assert_allclose(law, expected(rows, cap, people))


@settings(max_examples=80)
@given(tables(), st.sampled_from(".,"))
def test_a_mark_that_has_two_meanings_is_never_misread(read, rows, thousands):
    cells = [(row[0], f"{row[-1]:,}".replace(",", thousands)) for row in rows]
    text = delimited([["size", "n"], *cells], ";")
    try:
        law = read(text)
    except InputError as error:
        assert "--decimal" in str(error)
        law = read(text, decimal=",."[thousands == ","])
    assert_allclose(law, expected(rows))


@settings(max_examples=80)
@given(tables(), st.data(), st.sampled_from(["", ":", "..", "n/a", "x", "-3", "#REF!", "<5"]))
def test_a_spoilt_weight_is_never_passed_over(read, rows, data, mark):
    spoilt = data.draw(st.sampled_from(rows))[-1]
    cells = data.draw(layouts(rows, lambda count: mark if count == spoilt else count))
    with pytest.raises(InputError):
        read(delimited(cells))


@settings(max_examples=150)
@given(st.binary(max_size=60) | st.text('0123456789,;.\t\n\n "-+<%:esize', max_size=80))
def test_any_content_gives_a_law_or_a_message(read, content):
    with suppress(InputError):
        assert read(content).sum() == pytest.approx(1)
