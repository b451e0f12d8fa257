"""Contact matrices and compositions, in the forms of their sources, with numbers of our own."""

import io

import numpy as np
import pandas as pd
import pytest

from epilayers import InputError, compositions, contacts
from shared_data import shared_file

BANDS = ["0-4", "5-9", "10+"]
MATRIX = pd.DataFrame([[4, 2, 3], [1.5, 6, 2], [0.25, 0.5, 7]], BANDS, BANDS)
AGES = "age,people\n0-4,100\n5-9,300\n10-39,400\n40+,200\n"
KINDS = "--kind child=0-9 --kind adult=10+ --population ages.csv"
# A quarter of the children are under 5: they meet (4 + 2)/4 + 3 (1.5 + 6)/4 children.
SUMMED = np.array([[7.125, 2.25], [0.75, 7]])
PAIRS = MATRIX.stack().rename_axis(["age_participant", "age_contact"]).rename("mean").reset_index()


def labelled(labels):
    return MATRIX.set_axis(labels).set_axis(labels, axis=1).to_csv()


@pytest.fixture
def matrix(command):
    def read(content, flags="--rows participants", ages=AGES, kinds=KINDS):
        out = command(f"contacts m.csv {kinds} {flags}", m=content, ages=ages)
        return pd.read_csv(io.StringIO(out), index_col="participant").to_numpy()

    return read


ROWS, STATED = "--rows participants", "--rows participants --bands 5"
FORMS = {
    "labelled": (MATRIX.to_csv(), ROWS),
    "transposed": (MATRIX.T.to_csv(), "--rows contacts"),
    "intervals": (labelled(["[0,5)", "[5,10)", "[10,Inf)"]), ROWS),
    "words": (labelled(["Under 5", "5 to 9 years", "10 and over"]), ROWS),
    "sorted as text": (MATRIX.sort_index().sort_index(axis=1).to_csv(), ROWS),
    "rows upwards": (MATRIX[::-1].to_csv(), ROWS),
    "only a header": (MATRIX.to_csv(index=False), ROWS),
    "R's write.table": (MATRIX.to_csv(sep="\t", index_label=False), ROWS),
    "no labels": (MATRIX.to_csv(sep=" ", header=False, index=False), STATED),
    "X1, X2": (MATRIX.to_csv(header=["X1", "X2", "X3"], index=False), STATED),
    "numbered": (labelled([0, 1, 2]), STATED),
    "numbered columns": (MATRIX.to_csv(header=[1, 2, 3], index=False), STATED),
    "first ages": (labelled([0, 5, 10]), f"{ROWS} --bands 0,5,10"),
    "totals": (MATRIX.assign(Total=9).to_csv() + "Total,5.75,8.5,12,27\nSource: us\n", ROWS),
    "labels on the right": (MATRIX.reset_index().iloc[:, ::-1].to_csv(index=False), ROWS),
    "units": (MATRIX.to_csv().replace("\n", "\n-,a day,a day,a day\n", 1), ROWS),
    "decimal commas": ("A survey\n\n" + MATRIX.to_csv(sep=";", decimal=","), ROWS),
    "participants in the corner": (MATRIX.to_csv(index_label="Age of participant"), ""),
    "both in the corner": (MATRIX.T.to_csv(index_label="contact \\ participant"), ""),
    "pairs": (PAIRS.to_csv(), ""),
    "pairs, contacts first": (PAIRS.iloc[:, [1, 0, 2]].to_csv(index=False), ""),
    "pairs of two places": (
        pd.concat([PAIRS.assign(iso="A", mean=1), PAIRS.assign(iso="B")]).to_csv(index=False),
        "--where iso=B",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_is_summed_to_kinds_by_population(matrix, command, form):
    assert matrix(*FORMS[form]) == pytest.approx(SUMMED)
    assert "child (0-9): 40% of people, 9.375 contacts each" in command.log


@pytest.mark.parametrize(
    ("ages", "flags"),
    [
        ("lower.age.limit,population\n0,100\n5,300\n10,600\n", ""),
        ("age,n\n" + "".join(f"{a},{20 if a < 5 else 60}\n" for a in range(20)), ""),
        ("Age;Share\n0-4;0,1\n5-9;0,3\n10+;0,6\nTotal;1\n", ""),
        ("Age,M,F\n0-4,40,60\n5-9,200,100\n10+,1,599\n", "--population-count-column M "
         "--population-count-column F"),
        ("sex,age,n\nM,0-4,1\nM,5-9,1\nM,10+,1\nF,0-4,0\nF,5-9,2\nF,10+,5\nT,0-4,9\n",
         "--population-where sex=M --population-where sex=F"),
    ],
)  # fmt: skip
def test_an_age_distribution_is_read_in_each_form(matrix, ages, flags):
    assert matrix(MATRIX.to_csv(), f"{ROWS} {flags}", ages) == pytest.approx(SUMMED)


def test_a_kind_may_split_a_band(matrix, command):
    found = matrix(MATRIX.to_csv(), kinds=KINDS.replace("0-9", "0-6").replace("10+", "7+"))
    # 100 + 120 children; 2/5 of the contacts with ages 5 to 9 are with children.
    assert found[0] == pytest.approx(np.array([100, 120]) @ [[4.8, 4.2], [3.9, 5.6]] / 220)
    assert "the kinds split the matrix's ages 5-9" in command.log
    assert "the ages 5-9 is spread evenly" in command.log


def test_without_kinds_each_band_is_one_and_the_result_reads_back(command):
    out = command("contacts m.csv --rows contacts", m=MATRIX.to_csv())
    assert out.splitlines()[:2] == ["participant,age_0,age_5,age_10", "age_0,4,1.5,0.25"]
    ages = pd.Series([1, 3, 6], pd.Index(BANDS, name="age"))
    kinds = {"child": (0, 9), "adult": "10+"}
    found = contacts(MATRIX, kinds=kinds, rows="participants", population=ages)
    assert found.attrs["shares"] == pytest.approx({"child": 0.4, "adult": 0.6})
    again = contacts(found, kinds={"adult": "10+", "child": "0-9"})
    assert again[["child", "adult"]].to_numpy()[::-1] == pytest.approx(SUMMED)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flags": ""}, "--rows participants if a row .* or --rows contacts"),
        ({"content": MATRIX.to_csv(index_label="contacts"), "flags": ""}, "does not say whether"),
        ({"content": MATRIX.to_csv(index_label="contact age")}, "says that they are the contacts"),
        ({"content": labelled([0, 1, 2])}, "not age bands; .* --bands YEARS"),
        ({"content": labelled(["0-4", "05-Sep", "10+"])}, "not age bands"),
        ({"content": labelled(["0-5", "5-10", "10+"])}, "overlap; .* --bands 0 --bands 5"),
        ({"content": labelled(["0-4", "5-9", "10-14"])}, "has older people; .* --bands 0"),
        ({"content": labelled(["1-4", "5-9", "10+"])}, "matrix begins at 1"),
        ({"content": MATRIX[::-1].to_csv(header=False)}, "not in order; label both sides"),
        ({"content": MATRIX.rename(columns={"5-9": "5-8"}).to_csv()}, "and the columns '0-4'"),
        ({"content": labelled(["X1", "X10", "X2"]), "flags": STATED}, "are not in order"),
        (
            {"content": labelled(list("abc")).replace(",a,b,", ",b,a,"), "flags": STATED},
            "the same labels in different orders",
        ),
        ({"content": labelled(["old", "young", "baby"])}, "the youngest must come first"),
        ({"ages": AGES + "* 90+,5\n"}, "overlap"),
        ({"content": MATRIX[:2].to_csv()}, "2 rows and 3 columns"),
        ({"content": MATRIX.replace(6, np.nan).to_csv()}, "line 3, column 3: '' is not a number"),
        ({"content": MATRIX.replace(6, -6).to_csv()}, "0 or more"),
        ({"content": pd.concat([PAIRS, PAIRS]).to_csv()}, "the same pair of ages"),
        ({"content": PAIRS[:-1].to_csv()}, r"no row has the pair '10\+' and '10\+'"),
        ({"flags": f"{ROWS} --bands 10"}, "and the labels are"),
        ({"ages": "Age,M,F\n0-9,4,6\n10+,1,5\n"}, "--population-count-column COLUMN"),
        ({"ages": AGES + "0-4,7\n"}, "lines 2 and 6 both give the ages 0-4"),
        ({"ages": AGES + "0-9,400\n"}, "overlap"),
        ({"ages": AGES.replace("5-9,300\n", "")}, "no band has the ages 5-9"),
        ({"ages": "age,n\n0-4,1\n5+,9\n"}, "begins at 10, and the population's last band is 5"),
        ({"kinds": KINDS.replace("10+", "11+")}, "people aged 10, and no kind"),
        ({"kinds": KINDS.replace("10+", "9+")}, "both ends are included"),
        ({"kinds": KINDS.partition(" --pop")[0]}, "--population TABLE"),
    ],
)
def test_an_unclear_matrix_is_refused(matrix, changes, message):
    with pytest.raises(InputError, match=message):
        matrix(**{"content": MATRIX.to_csv(), **changes})


def test_the_published_matrices():
    ages = {
        "table": shared_file("inputs/people/uk_ages_2019_by_sex.csv"),
        "count_column": ["M", "F"],
    }
    prem = contacts(
        shared_file("inputs/people/prem_2017_other_locations.xlsx"),
        sheet="United Kingdom of Great Britain",
        kinds={"young": "0-19", "old": "20+"},
        rows="participants",
        bands=5,
        population=ages,
    )
    polymod = contacts(
        shared_file("inputs/people/socialmixr_polymod_uk.csv"),
        kinds={"young": "0-39", "old": "40+"},
        rows="participants",
        population=shared_file("inputs/people/socialmixr_polymod_uk_ages.csv"),
    )
    for found, share, right in [
        (prem, 0.231518, [[1.48662, 1.59668], [0.47381, 3.22367]]),
        (polymod, 0.519629, [[9.69632, 3.64347], [3.94122, 5.00441]]),
    ]:
        assert found.attrs["shares"]["young"] == pytest.approx(share, abs=5e-7)
        assert found[["young", "old"]].to_numpy() == pytest.approx(np.array(right), abs=5e-6)


HOMES = "adult,child,weight\n1,0,50\n2,0,30\n2,2,20\n"
RIGHT = "adult,child,weight\n1,0,0.5\n2,0,0.3\n2,2,0.2\n"


@pytest.mark.parametrize(
    ("content", "flags"),
    [
        (HOMES, ""),
        (RIGHT, ""),
        ("Homes, 2020\n" + HOMES + "3,1,0\nTotal,,100\nSource: us\n", ""),
        ("n,Kids,M,F\n20,0,1,0\n30,0,0,1\n30,0,1,1\n20,2,1,1\n",
         "--column adult=M --column adult=F --column child=Kids --column weight=n"),
        ("adult,child,weight\n1,0,50\n2,0,60\n2,2,80\n", "--counts people"),
        ("adult,child\n" + "1,0\n" * 5 + "2,2\n2,0\n" * 2 + "2,0\n", "--rows groups"),
        ("year,adult,child,weight\n1,1,0,9\n2,1,0,5\n2,2,0,3\n2,2,2,2\n", "--where year=2"),
    ],
)  # fmt: skip
def test_compositions_are_read_in_each_form(command, content, flags):
    assert command(f"compositions h.csv {flags}", h=content) == RIGHT
    assert "mean size 1.9, largest 4; adult 78.9474%, child 21.0526%" in command.log


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("weight", "senior", "no column 'weight'.* --column weight=COLUMN.* --rows groups"),
        ("2,2,20", "2,0,20", "lines 3 and 4 give the same composition"),
        ("2,2,20", "2,3+,20", r"line 4, child: '3\+' is not a number"),
        ("2,2,20", "2,0.5,20", "a whole number"),
        ("2,2,20", "2,,20", "the value is missing"),
        ("2,2,20", "2,2,-1", "0 or more"),
        ("adult,child,weight\n", "", "no header"),
        ("child", "adult", "columns 1, 2 are all called 'adult'"),
    ],
)
def test_unclear_compositions_are_refused(command, old, new, message):
    with pytest.raises(InputError, match=message):
        command("compositions h.csv", h=HOMES.replace(old, new))


def test_without_weights_a_row_may_be_a_person(command):
    rows = "adult,child\n1,0\n1,1\n1,1\n"
    out = command("compositions h.csv --rows groups --counts people", h=rows)
    assert out == "adult,child,weight\n1,0,0.5\n1,1,0.5\n"
    assert "a row per person" in command.log


def test_the_published_compositions():
    name = "inputs/people/eng_and_wales_adult_child_composition_{}.csv"
    joined = pd.concat([pd.read_csv(shared_file(name.format(x))) for x in ("list", "dist")], axis=1)
    found = compositions(joined, columns={"weight": "composition_dist"})
    size = found.weight @ (found.Children + found.Adults)
    assert (size, found.weight @ found.Children / size) == pytest.approx(
        (2.320517, 0.233091), abs=5e-7
    )
    france = compositions(shared_file("inputs/people/france_2024_compositions.csv"))
    children = france.weight @ france.child
    assert children / (children + france.weight @ france.adult) == pytest.approx(0.201, abs=5e-4)
