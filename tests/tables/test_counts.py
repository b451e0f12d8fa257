"""Counts over time, in the forms that offices publish, with numbers of our own."""

import datetime
import logging
import pickle
import re

import numpy as np
import pandas as pd
import pytest
import yaml

from epilayers import InputError
from epilayers.tables.counts import CountOptions, read_counts
from shared_data import shared_file

CASES = [3, 14, 9, 1250, 0, 27, 8]
DAYS = pd.date_range("2020-03-09", periods=len(CASES))


def table(form="%Y-%m-%d", counts=CASES, days=DAYS, header="date,cases", row="{},{}"):
    lines = [row.format(day.strftime(form), n) for day, n in zip(days, counts, strict=True)]
    return "\n".join([header, *lines]) + "\n"


def steps(found):
    starts = found.starts.astype(str) if found.dated else found.starts
    return list(zip(starts.tolist(), found.lengths, found.counts, strict=True))


def daily(counts=CASES, days=DAYS, length=1):
    return [(f"{day:%Y-%m-%d}", length, n) for day, n in zip(days, counts, strict=True)]


@pytest.fixture
def counts(tmp_path):
    def read(content, **options):
        if isinstance(content, str | bytes):
            path = tmp_path / "cases.csv"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            content = path
        return steps(read_counts(content, CountOptions(**options)))

    return read


def advised(read, content, cause, **options):
    """Paste the first advice for each obstacle into the YAML, as a user would. Once must do."""
    with pytest.raises(InputError, match=cause) as refusal:
        read(content, **options)
    for obstacle in str(refusal.value).split("; also, "):
        keys = "|".join(CountOptions.model_fields)
        advice = re.search(rf'\b({keys}): (\{{.*?\}}|"[^"]*"|\w+)', obstacle)
        options |= yaml.safe_load(advice[0])
    return read(content, **options)


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y",
        "%d-%b-%y", "%d %B %Y", '"%a, %B %d, %Y"', "%d%b%Y", "%d mars %Y", "%Y-%m-%dT18:00:00Z",
        "%Y-%m-%d 00:00:00+01:00", "%m/%d/%Y 6:00 PM", "%F 18:00:00 CET", "%F CEST",
        "%m/%d/%Y 6:00 PM EST", "%F 18:00 UTC+1", "%FT18:00+01:00[Europe/Paris]",
        "%a %b %d 18:00:00 CET %Y",
    ],
)  # fmt: skip
def test_dates_are_read_in_any_form_that_has_one_meaning(counts, form):
    assert counts(table(form)) == daily()
    assert counts(table(form, CASES[::-1], DAYS[::-1])) == daily()


COMMENT = '# @by="réseau, x", @m={"a":[1,2],"b":"c"}\n'
FILES = {
    "no header": table().partition("\n")[2],
    "titles and notes": "Cases, by day, in Ys\n\n" + table() + "Total,1311\nSource: the office\n",
    "a comment with quotes": (COMMENT + table()).encode("cp1252"),
    "utf-16 with tabs": table().replace(",", "\t").encode("utf-16"),
    "semicolons": table(header="jour;cas", row="{};{},0"),
    "thousands": table().replace("1250", '"1,250"'),
    "row numbers": pd.DataFrame({"date": DAYS, "x": CASES}).to_csv(),
    "a header twice": table().replace(",9\n", ",9\ndate,cases\n"),
    "a date in parts": table("%d,%m,%Y", header="day,month,year,cases"),
    "a week beside the date": table("%G-W%V,%F", header="week,date,cases"),
    "codes beside the counts": table(header="date,dep,lat,pop,x", row="{},75,48.8,2000000,{}"),
    "a region called All": table("%d/%m/%Y", header="age,date,cases", row="All,{},{}"),
    "a column per date": pd.DataFrame([CASES], ["Ys"], DAYS.strftime("X%m.%d.%y")).to_csv(),
}  # fmt: skip


@pytest.mark.parametrize("form", FILES)
def test_a_file_is_read_without_options(counts, form):
    assert counts(FILES[form]) == daily()


def test_pandas_objects_and_workbooks_are_read(counts, tmp_path):
    series = pd.Series(CASES, DAYS)
    frame = series.rename("n").rename_axis("when").reset_index()
    frame.to_excel(tmp_path / "cases.xlsx", index=False)
    forms = [series, series.tz_localize("Asia/Tokyo"), series.to_period(), frame, frame[::-1]]
    for form in [*forms, frame.set_index("when"), series.to_frame().T, tmp_path / "cases.xlsx"]:
        assert counts(form) == daily()
    assert counts(series.astype("Int64").mask(series == 9)) == daily()[:2] + daily()[3:]
    regions = pd.concat({"a": series, "b": 2 * series}, names=["region", "date"])
    assert advised(counts, regions, "several series") == daily()
    with pytest.raises(InputError, match="rename_axis"):
        counts(pd.Series(CASES))
    assert counts(pd.Series([5, 2], [3, 4]).rename_axis("day")) == [(3, 1, 5), (4, 1, 2)]


def test_times_count_from_the_origin():
    found = read_counts(pd.Series(CASES, DAYS))
    assert found.times(datetime.date(2020, 2, 28)).tolist() == list(range(10, 17))
    with pytest.raises(InputError, match="give origin"):
        found.times(None)


def test_plain_numbers_count_days(counts):
    assert counts("day,cases\n2,4\n0,7\n1,9\n5,1\n", to=2) == [(0, 1, 7), (1, 1, 9), (2, 1, 4)]
    assert counts("# t cases\n0 7\n0.5 9\n1 2\n") == [(0, 0.5, 7), (0.5, 0.5, 9), (1, 0.5, 2)]
    assert advised(counts, "week,cases\n1,7\n2,3\n", "count days") == [(7, 7, 7), (14, 7, 3)]
    assert advised(counts, "date,cases\n43899,3\n43900,14\n", "spreadsheet") == daily()[:2]


def test_an_ambiguous_date_is_never_guessed(counts):
    early = table("%d/%m/%Y", CASES[:4], DAYS[:4]).replace("1250", "2")
    expected = daily([3, 14, 9, 2], DAYS[:4])
    assert advised(counts, early, "09 March 2020 or 03 September 2020") == expected
    assert counts(table("%m/%d/%Y", [3, 14, 9, 2], DAYS[:4]), dates="month-first") == expected
    assert counts(table("%y-%m-%d"), dates="year-first") == daily()
    # The rows of another region, or outside the window, settle the order.
    assert counts(table("%d/%m/%Y"), to="2020-03-10") == daily()[:2]


@pytest.mark.parametrize("form", ["%G%V", "%G-W%V", "%GW%V", "%G-%V", "%G-S%V", "%G,%V"])
def test_iso_weeks_run_through_a_year_of_53(counts, form):
    mondays = pd.date_range("2020-12-07", periods=len(CASES), freq="7D")
    text = table(form, days=mondays, header="year,iso_week,n" if "," in form else "KW,n")
    assert counts(text) == daily(days=mondays, length=7)
    assert counts(text, from_=202053, to="2021-01-04") == daily(days=mondays, length=7)[3:5]


def test_other_weeks_and_months(counts, caplog):
    # MMWR week 1 of 2015 ended on Saturday 10 January, and 2014 had a week 53.
    weeks = counts("week,n\n201453,5\n201501,2\n")
    assert advised(counts, "epiweek,n\n201501,2\n", "Sunday") == weeks[1:]
    assert weeks == [("2014-12-28", 7, 5), ("2015-01-04", 7, 2)]
    assert advised(counts, "week ending,n\n2015-01-03,5\n2015-01-10,2\n", "last day") == weeks
    assert counts("date,n\n2014-12-28,5\n2015-01-04,2\n") == weeks
    assert 'if it is the last, give stamp: "end"' in caplog.text
    months = [("2020-01-01", 31, 5), ("2020-02-01", 29, 2), ("2020-03-01", 31, 4)]
    assert counts("month,n\n2020-01,5\n2020-02,2\n2020-03,4\n") == months
    assert counts("date,n\n2020-01-31,5\n2020-02-29,2\n2020-03-31,4\n") == months


@pytest.mark.parametrize("blank", ["2020-03-11,\n", "2020-03-11,NA\n", "2020-03-11\n", ""])
def test_a_missing_day_is_no_zero(counts, caplog, blank):
    text = table().replace("2020-03-11,9\n", blank)
    assert counts(text) == daily()[:2] + daily()[3:]
    assert "days without a count (1, the first being 2020-03-11)" in caplog.text
    assert counts(text, missing="zero") == daily([3, 14, 0, *CASES[3:]])


def test_an_unusual_spacing_is_asked_about(counts):
    days = pd.date_range("2020-03-01", periods=len(CASES), freq="3D")
    assert advised(counts, table(days=days), "3 days apart") == daily(days=days, length=3)
    days = DAYS[0] + pd.to_timedelta([0, 1, 2, 3, 4, 11, 18, 25], "D")
    slower = table(counts=[*CASES, 2], days=days)
    assert advised(counts, slower, "from 2020-03-13 .* 7 days apart") == daily([*CASES, 2], days)
    blanks = pd.Series(CASES, pd.date_range("2020-03-02", periods=7, freq="7D"))
    with pytest.raises(InputError, match="step: 7"):
        counts(blanks.asfreq("D"))
    assert counts(blanks.asfreq("D"), step=7) == daily(days=blanks.index, length=7)


def test_a_running_total_is_declared_and_then_gives_its_rises(counts):
    totals = table(counts=np.cumsum(CASES))
    assert advised(counts, totals, "running total, since it never falls") == daily()[1:]
    assert counts(totals, cumulative=False) == daily(np.cumsum(CASES))
    window = {"from": datetime.date(2020, 3, 12), "to": "2020-03-13"}
    assert advised(counts, totals, "running total", **window) == daily()[3:5]
    gap = totals.replace("2020-03-11,26\n", "")
    assert counts(gap, cumulative=True) == [daily()[1], ("2020-03-11", 2, 1259), *daily()[4:]]
    assert counts(gap, cumulative=True, from_="2020-03-12") == daily()[4:]
    with pytest.raises(InputError, match="is named as one"):
        counts(table(header="date,cumulative_cases"))
    assert advised(counts, table(), "as no running total does", cumulative=True) == daily()


def test_a_downward_correction_is_never_clipped(counts, caplog):
    totals = table(counts=[100, 150, 260, 255, 300, 420, 500])
    rises = daily([50, 110, -5, 45, 120, 80], DAYS[1:])
    merged = [rises[0], ("2020-03-11", 2, 105), *rises[3:]]
    assert advised(counts, totals, r"hardly ever falls.*falls \(-5 on 2020-03-12") == merged
    assert "downward corrections (-5 on 2020-03-12) are joined" in caplog.text
    assert counts(totals, cumulative=True, negative="skip") == rises[:2] + rises[3:]
    dip = table(counts=[100, 150, 26, 290, 300, 420, 500])
    assert counts(dip, cumulative=True, negative="merge")[1] == ("2020-03-11", 2, 140)
    negative = table(counts=[30, 14, -20, 4, 0, 27, 8])
    assert advised(counts, negative, "is negative")[0] == ("2020-03-09", 3, 24)


def regions(column="region", **series):
    rows = (table(counts=n, header="", row=f"{name},{{}},{{}}")[1:] for name, n in series.items())
    return f"{column},date,cases\n" + "".join(rows)


def test_regions_are_chosen_or_added_only_on_request(counts):
    other = [5, 1, 8, 2, 30, 4, 6]
    both = daily(np.add(CASES, other))
    text = regions(a=CASES, b=other, c=CASES)
    assert advised(counts, text, "'region' holds 'a', 'b', 'c'") == daily()
    assert counts(text, where={"region": "b"}) == daily(other)
    assert counts(text, where={"region": ["a", "b"]}, combine="sum") == both
    once = re.sub(r"(?m)^\w(?=,2020-03-1)", "", regions(a=CASES, b=other))
    assert counts(once, where={"region": "b"}) == daily(other)
    assert advised(counts, once, "'region' holds 'a', 'b';") == daily()
    nation = regions(a=CASES, b=other).replace("b,", ",")
    assert counts(nation, where={"region": "a"}) == daily()
    assert counts(nation, where={"region": ""}) == daily(other)
    by_column = pd.DataFrame({"75": CASES, "92": other}, DAYS).to_csv(index_label="date")
    assert counts(by_column, count_column=92) == daily(other)
    for name in ("Total", "whole"):
        with pytest.raises(InputError, match="each case twice"):
            counts(regions(a=CASES, b=other, **{name: np.add(CASES, other)}), combine="sum")


@pytest.mark.parametrize("hole", ["b,2020-03-11,\n", ""])
def test_a_sum_with_a_hole_is_no_count(counts, hole):
    text = regions(a=CASES, b=CASES).replace("b,2020-03-11,9\n", hole)
    twice = daily(2 * np.array(CASES))
    found = advised(counts, text, "'b' has no count for 2020-03-11", combine="sum")
    assert found == twice[:2] + twice[3:]
    assert counts(text, combine="sum", missing="zero")[2] == ("2020-03-11", 1, 9)
    totals = regions(a=np.cumsum(CASES), b=np.cumsum(CASES)).replace("b,2020-03-11,26\n", hole)
    options = {"combine": "sum", "cumulative": True}
    assert counts(totals, missing="skip", **options)[1] == ("2020-03-11", 2, 2 * 1259)
    assert [n for *_, n in counts(totals, missing="zero", **options)[1:3]] == [9, 2509]


def test_sources_are_neither_mixed_nor_chosen_in_silence(counts):
    other = ["", 20, 1, "", "", "", ""]
    text = regions("source", a=CASES, b=other)
    assert advised(counts, text, "'source' holds 'a', 'b'") == daily()
    for combine, pair in {
        "max": [20, 9],
        "min": [14, 1],
        "first": [14, 9],
        "last": [20, 1],
    }.items():
        assert counts(text, combine=combine) == daily([3, *pair, *CASES[3:]])
    assert counts(text, from_="2020-03-12") == daily()[3:]
    spliced = regions("source", a=["", "", "", *CASES[3:]], b=[*CASES[:3], "", "", "", ""])
    assert advised(counts, spliced, "several series") == daily()[3:]
    assert counts(spliced, combine="max") == daily()
    revised = table() + "2020-03-15,11\n"
    assert advised(counts, revised, "line 8 and line 9") == daily([*CASES[:-1], 11])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("date,cases\n", {}, "no row holds a time .* and a count"),
        (table().replace("03-11", "02-31"), {}, "line 4: '2020-02-31' is not a date"),
        (table().replace("2020-03-11", ""), {}, "line 4: the time is missing"),
        (table().replace("2020-03-11", "11/03/2020"), {}, "written in two ways"),
        (table("%d/%m/%Y").replace("14/03", "03/14"), {}, "cannot have the day first"),
        (table("%d/%m/%Y"), {"dates": "month-first"}, "line 6: '13/03/2020' is not a date with"),
        ("week,n\n201952,4\n201953,1\n", {}, "line 3: '201953' is not an ISO week"),
        ("period,n\n202001,4\n202002,1\n", {}, "a week or a month"),
        (table().replace(",9\n", ",<5\n"), {}, "line 4: '<5' is not a number"),
        (table().replace(",9\n", ",9%\n"), {}, "percentage"),
        (table().replace("1250", "1,250"), {}, "line 5 has 3 cells"),
        (table().replace("1250", "1.250"), {}, 'decimal: "."'),
        (table(header="date,cases,deaths", row="{},{},1"), {}, 'count_column: "cases"'),
        (table("%F,2021-01-01", header="onset,report,n"), {}, 'time_column: "onset"'),
        (table(header="date,cases,deaths", row="{},,{}"), {}, "several columns could hold"),
        ("id,date\n1,2020-03-09\n2,2020-03-09\n", {}, "if each row is one case"),
        ("cases,deaths\n4,1\n9,2\n", {}, "no column is known to hold the times"),
        (table(), {"count_column": "case"}, 'no column .*count_column: "cases"'),
        (table(), {"from": "2021-01-01"}, "the counts run from 2020-03-09 to 2020-03-15"),
        (table(), {"to": "12/03/2020"}, "to is '12/03/2020'; it must be a date such as"),
        (table(), {"step": 7}, "closer than that"),
        (table(), {"form": 3}, "did you mean 'from'"),
        (FILES["a column per date"], {"count_column": "x"}, "a column for each date"),
    ],
    ids=lambda value: value[-24:] if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(counts, content, options, message):
    with pytest.raises(InputError, match=message):
        counts(content, **options)


def test_the_log_says_what_was_understood(counts, caplog):
    with caplog.at_level(logging.INFO, "epilayers"):
        counts(table("%d/%m/%Y").replace(",9\n", ",9.5\n"))
    assert "column 'cases', times from 'date', each a date with the day first" in caplog.text
    assert "7 counts of 1 day, from 2020-03-09 to 2020-03-15; 1,311.5 in all" in caplog.text
    assert "the count of 2020-03-11 is 9.5" in caplog.text


def test_options_survive_a_copy():
    options = CountOptions(from_=np.datetime64("2020-03-10"), where={"dep": [75, 92]})
    assert options.replace(to=None) == pickle.loads(pickle.dumps(options)) == options
    assert CountOptions.parse(options.model_dump(), "a file").from_ == "2020-03-10"


def published(name):
    """The file, and its first series as pandas reads it."""
    path = shared_file(f"inputs/cases_{name}.csv")
    if name == "ecdc_2020":
        rows = pd.read_csv(path).query("geoId == 'FR'")
        series = rows.cases.set_axis(pd.to_datetime(rows[["year", "month", "day"]]))
    elif name == "spf_2020":
        rows = pd.read_csv(path, sep=";", dtype={"dep": str}, index_col="jour", parse_dates=True)
        series = rows.query("dep == '01'").incid_hosp
    elif name == "jhu_cumulative":
        totals = pd.read_csv(path, index_col=1).loc["France"].iloc[3:]
        series = totals.set_axis(pd.to_datetime(totals.index, format="%m/%d/%y")).diff().iloc[1:]
    else:
        rows = pd.read_csv(path, skiprows=1, encoding="latin-1")
        series = rows.inc.set_axis(pd.to_datetime(rows.week.astype(str) + "1", format="%G%V%u"))
    return path, series.sort_index()


@pytest.mark.parametrize("name", ["ecdc_2020", "spf_2020", "jhu_cumulative", "sentinelles_weekly"])
def test_one_message_leads_to_the_series_of_a_published_file(counts, name):
    path, series = published(name)
    length = 7 if "weekly" in name else 1
    assert advised(counts, path, "several") == daily(series, series.index, length)


def test_the_published_counts_of_ile_de_france(counts):
    path = shared_file("inputs/cases_ile_de_france_2020.csv")
    rows = pd.read_csv(path, index_col="date", parse_dates=True)
    admitted = rows.nouvelles_hospitalisations.dropna()
    assert counts(path, count_column=admitted.name) == daily(admitted, admitted.index)

    totals = rows.query("source_nom == 'Santé publique France'").cas_confirmes.dropna()
    starts, lengths = totals.index[:-1] + pd.Timedelta(days=1), np.diff(totals.index.day_of_year)
    expected = zip(starts.strftime("%F"), lengths, np.diff(totals), strict=True)
    assert advised(counts, path, "several") == list(expected)

    path, departments = shared_file("inputs/cases_spf_2020.csv"), [75, 77, 78, *range(91, 96)]
    rows = pd.read_csv(path, sep=";", parse_dates=["jour"])
    total = rows[rows.dep.isin(map(str, departments))].groupby("jour").incid_hosp.sum()
    found = counts(path, count_column="incid_hosp", where={"dep": departments}, combine="sum")
    assert found == daily(total, total.index)
