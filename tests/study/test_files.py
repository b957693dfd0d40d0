"""Files are added, replaced, corrected and removed, and the edits follow their series."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import robustgamma_core as rg
from robustgamma_core.cli import main
from robustgamma_core.rainfall.periods import PERIODS
from robustgamma_core.sources.reading import ReadOptions, Upload, inspect_files, pointing
from robustgamma_core.study import file_changes
from robustgamma_core.study.files import Batch
from robustgamma_core.study.merging import combined
from robustgamma_core.study.saved import analysis_json, parse_analysis
from tests.rainfall.made_up import in_parts, showers
from tests.study.made_up import csv, days, months

RAIN = months("1991", "2020-12")
GAUGES = {
    f"{name}.csv": csv(months("1991", "2020-12", seed)) for seed, name in enumerate(["Bhor", "Pune", "Wai", "Mul"])
}


def uploads(files):
    return [Upload(name, content) for name, content in files.items()]


def study_of(files, **options):
    return rg.Study.of_uploads(uploads(files), ReadOptions(**options))


def adding(study, files, **options):
    """Whatever an addition gives must also come back from a saved file."""
    added = study.with_uploads(uploads(files), ReadOptions(**options))
    again = parse_analysis(Upload("study.json", analysis_json(added)[0]))
    assert (again.dataset.fingerprint, again.revisions) == (added.dataset.fingerprint, added.revisions)
    assert again.dataset.notes == added.dataset.notes
    return added


def codes(study, level=None):
    return {note.code for note in study.dataset.notes if level in (None, note.level)}


def assert_amounts(series, expected):
    pd.testing.assert_series_equal(
        series.amounts, expected, check_names=False, check_freq=False, check_index_type=False
    )


def revised(amounts, **changes):
    amounts = amounts.copy()
    for date, amount in changes.items():
        amounts[date.removeprefix("on_").replace("_", "-")] = amount
    return amounts.dropna()


def test_a_corrected_file_of_the_same_name_replaces_the_old_one():
    before = study_of(GAUGES).with_edits([rg.Edit("Bhor", "1995-07", 12.5)]).choosing(series="Wai", season="Jun-Sep")
    corrected = revised(RAIN, on_2001_03_01=5.5, on_2002_04_01=np.nan)
    after = adding(before, {"Bhor.csv": csv(corrected)})
    assert sorted(after.dataset.names) == ["Bhor", "Mul", "Pune", "Wai"]
    assert sorted(file.name for file in after.files) == sorted(GAUGES)
    assert_amounts(after.dataset["Bhor"], revised(corrected, on_1995_07_01=12.5))
    assert after.revisions == (
        ("Bhor", "2001-03", RAIN["2001-03-01"], 5.5),
        ("Bhor", "2002-04", RAIN["2002-04-01"], None),
    )
    assert (after.series_name, after.settings) == ("Wai", before.settings)


@pytest.mark.parametrize("name", ["rain_2005.csv", "rain_2005 (1).csv", "rain_2005_corrected.csv", "fix.csv"])
def test_a_corrected_year_stays_in_the_one_series(name):
    study = study_of({f"rain_{year}.csv": csv(RAIN[str(year)]) for year in range(2000, 2012)})
    corrected = revised(RAIN["2000":"2011"], on_2005_07_01=1.5)
    (series,) = adding(study, {name: csv(corrected["2005"])}).dataset
    assert_amounts(series, corrected)


@pytest.mark.parametrize("name", ["gauge.csv", "gauge_2021.csv", "gauge Jan 2021.csv", "next.csv"])
def test_a_file_that_revises_the_last_month_wins_and_lists_it(name):
    newer = pd.Series([3.3, 80.0], pd.date_range("2020-12", periods=2, freq="MS"))
    study = adding(study_of({"gauge.csv": csv(RAIN)}), {name: csv(newer)}, step="month")
    (series,) = study.dataset
    assert_amounts(series, pd.concat([RAIN[:-1], newer]))
    assert study.revisions == (("gauge", "2020-12", RAIN.iloc[-1], 3.3),)
    assert codes(study, "caution") == ({"taken_as_continuation"} if name == "next.csv" else set())


@pytest.mark.parametrize("name", ["Agra.csv", "data (1).csv", "data_2.csv"])
def test_another_gauge_over_the_same_dates_is_another_series(name):
    study = adding(study_of({"data.csv": csv(RAIN)}), {name: csv(months("1991", "2020-12", 5))})
    assert (len(study.dataset), study.revisions) == (2, ())
    assert_amounts(study.dataset["data"], RAIN)


def test_a_file_that_changes_most_of_a_named_gauge_is_cautioned_and_can_be_separated():
    study = adding(study_of({"a.csv": csv(RAIN, "Gauge")}), {"b.csv": csv(months("1991", "2020-12", 5), "Gauge")})
    assert "values_revised" in codes(study, "caution")
    apart = study.after(file_changes.assigned(study.data, study.data.batches[1], None))
    assert (apart.dataset.names, apart.revisions, codes(apart, "caution")) == (["Gauge", "Gauge (2)"], (), set())
    assert_amounts(apart.dataset["Gauge"], RAIN)


def test_each_file_has_its_own_unit():
    tenths = study_of({"old.csv": csv((10 * RAIN).round(), "Rainfall")}, unit="0.1mm")
    later = months("2021", "2022-12", 1)
    for name, heading in (("new.csv", "Rainfall (mm)"), ("Agra.csv", "Agra")):
        study = adding(tenths, {name: csv(later, heading)})
        assert sum(series.amounts.sum() for series in study.dataset) == pytest.approx(RAIN.sum() + later.sum())


def test_the_next_file_of_a_corrected_kind_gets_the_same_corrections():
    tenths, later = study_of({"Wai.csv": csv((10 * RAIN).round(), "Rain")}, unit="0.1mm"), months("2021", "2021-12", 1)
    study = adding(tenths, {"Wai_2021.csv": csv((10 * later).round(), "Rain")})
    assert_amounts(study.series, pd.concat([RAIN, later]))
    assert "corrections_reused" in codes(study)


def test_added_amounts_of_another_size_are_doubted_until_their_unit_is_given():
    record = days("2001", "2020-12-31")
    study, later = study_of({"Wai.csv": csv(record, "Rain")}), days("2021", "2021-01-31", 1)
    assert "other_unit" not in codes(adding(study, {"Wai_2021.csv": csv(later, "Rain")}))
    assert "other_unit" in codes(adding(study, {"Wai_2021.csv": csv(10 * later, "Rain")}))
    assert "other_unit" not in codes(adding(study, {"Wai_2021.csv": csv(10 * later, "Rain")}, unit="0.1mm"))


def test_edits_follow_a_series_that_gains_and_loses_files():
    study = study_of({"kolar_2019.csv": csv(RAIN["2019"])}).with_edits([rg.Edit("kolar_2019", "2019-07", 7)])
    study = adding(study, {"kolar_2020.csv": csv(RAIN["2020"])})
    assert (study.series.title, len(study.series.amounts), study.series.amounts["2019-07-01"]) == ("kolar", 24, 7)
    without = study.without_file("kolar_2019.csv")
    assert "edits_unmatched" in codes(without)
    assert adding(without, {"kolar_2019.csv": csv(RAIN["2019"])}).series.amounts["2019-07-01"] == 7


def test_edits_follow_when_one_of_the_files_that_named_a_series_goes():
    study = study_of({f"kolar_{year}.csv": csv(RAIN[year]) for year in ("2019", "2020")})
    study = study.with_edits([rg.Edit("kolar", "2020-07", 7)]).without_file("kolar_2019.csv")
    assert (study.dataset.names, study.series.amounts["2020-07-01"]) == (["kolar"], 7)


def test_edits_and_map_matches_follow_a_heading_that_a_newer_copy_corrects():
    study = study_of({"a.csv": csv(RAIN, "Bohr")}).with_edits([rg.Edit("Bohr", "2019-07", 7)])
    study = replace(study, places=replace(study.places, by_hand={"Bohr": "Upper basin"}))
    study = adding(study, {"a.csv": csv(RAIN, "Bhor")})
    assert (study.series_name, study.series.amounts["2019-07-01"], study.revisions) == ("Bhor", 7, ())
    assert study.places.by_hand == {"Bhor": "Upper basin"}


def test_an_edit_of_a_revised_value_is_cautioned_and_a_keep_ends():
    edits = [rg.Edit("a", "2001-03", 7), rg.Edit("a", "2002-03", RAIN["2002-03-01"]), rg.Edit("a", "2003-03", 9)]
    study = study_of({"a.csv": csv(RAIN)}).with_edits(edits)
    study = adding(study, {"a.csv": csv(revised(RAIN, on_2001_03_01=70, on_2002_03_01=999.5))})
    assert [(edit.date, edit.rain_mm) for edit in study.dataset.edits] == [("2001-03", 7), ("2003-03", 9)]
    assert study.series.amounts["2002-03-01"] == 999.5
    (note,) = (note for note in study.dataset.notes if note.code == "edited_value_revised")
    assert "2001-03" in note and "2003-03" not in note


def test_a_file_of_another_layout_is_read_after_one_was_left_out():
    two = {name: GAUGES[name] for name in ("Bhor.csv", "Pune.csv")}
    found = inspect_files(uploads(two))
    study = study_of(two, layout=pointing.point_at_sheet(found, found.sheets[1], read=False))
    wide = (
        (RAIN + 1)
        .groupby([RAIN.index.year.rename("Year"), RAIN.index.strftime("%b")], sort=False)
        .sum()
        .unstack(sort=False)
    )
    assert adding(study, {"Agra.csv": wide.to_csv().encode()}).dataset.names == ["Bhor", "Agra"]


def test_a_layout_for_several_files_reads_each_as_before():
    files = {"a.csv": csv(RAIN, "Rain"), "b.csv": b"Title\n" + csv(RAIN * 2, "Rain"), "c.csv": csv(RAIN * 3, "Rain")}
    found = inspect_files(uploads(files))
    found = inspect_files(uploads(files), ReadOptions(layout=pointing.choose(found, found.sheets[1], unit="cm")))
    study = study_of(files, layout=pointing.point_at_sheet(found, found.sheets[2], read=False))
    assert Batch.read(study.data.files).dataset.fingerprint == study.dataset.fingerprint
    assert study.without_file("a.csv").series.amounts.sum() == pytest.approx(20 * RAIN.sum())


def test_lists_without_dates_are_never_merged_by_position():
    study = study_of({"list.txt": b"1\n2\n3\n4\n5\n"})
    assert adding(study, {"list.txt": b"7\n8\n9\n"}).series.amounts.tolist() == [7, 8, 9]
    assert [len(series.amounts) for series in adding(study, {"list (1).txt": b"7\n8\n9\n"}).dataset] == [5, 3]


def test_a_gauge_with_another_time_step_stays_apart():
    study = adding(study_of({"a.csv": csv(RAIN, "Pune")}), {"b.csv": csv(days("2021", "2021-12-31"), "Pune")})
    assert [(series.name, series.step) for series in study.dataset] == [("Pune", "month"), ("Pune (2)", "day")]


@pytest.mark.parametrize("names", [("export.csv", "export.csv"), ("export.csv", "export (1).csv")])
def test_a_file_of_the_same_name_never_replaces_another_gauge(names):
    study = adding(study_of({names[0]: csv(RAIN, "Bhor")}), {names[1]: csv(months("1991", "2020-12", 5), "Wai")})
    assert (study.dataset.names, study.revisions) == (["Bhor", "Wai"], ())


def test_a_blank_removes_a_value_only_in_a_copy_of_the_whole_file_and_is_named_otherwise():
    study, blanked = study_of({"Wai.csv": csv(RAIN)}), RAIN.mask(RAIN.index == "2005-07-01")
    replaced = adding(study, {"Wai_corrected.csv": csv(blanked)})
    assert (replaced.dataset.names, replaced.revisions) == (["Wai"], (("Wai", "2005-07", RAIN["2005-07-01"], None),))
    partly = adding(study, {"Wai_2005.csv": csv(blanked["2005"])})
    assert_amounts(partly.series, RAIN)
    assert codes(partly, "caution") == {"blanks_ignored"}


@pytest.mark.parametrize(
    ("name", "heading", "year"), [("Wai_2021.csv", "Precipitation", "2021"), ("Agra.csv", "Rain", "2015")]
)
def test_an_assumed_unit_is_doubted_where_the_gauge_or_the_heading_had_another(name, heading, year):
    tenths = study_of({"Wai.csv": csv((10 * RAIN).round(), "Rain")}, unit="0.1mm")
    reopened = parse_analysis(Upload("study.json", analysis_json(tenths)[0]))
    study = adding(reopened, {name: csv((10 * months(year, f"{year}-03")).round(), heading)})
    (note,) = (note for note in study.dataset.notes if note.code == "other_unit")
    assert (note.level, note.remedies[0].changes) == ("caution", {"unit": "0.1mm"})
    assert "other_unit" not in codes(study.corrected(unit="0.1mm"))


def test_a_change_of_unit_ends_a_keep_and_cautions_an_edit():
    edits = [rg.Edit("a", "2001-03", 400), rg.Edit("a", "2002-03", RAIN["2002-03-01"])]
    study = study_of({"a.csv": csv(RAIN)}).with_edits(edits).corrected(unit="cm")
    assert study.series.amounts[["2001-03-01", "2002-03-01"]].tolist() == pytest.approx([400, 10 * RAIN["2002-03-01"]])
    assert "edited_value_revised" in codes(study, "caution")


def test_revisions_follow_a_change_to_the_earlier_file():
    study = adding(study_of({"a.csv": csv(RAIN / 10, "Wai")}), {"b.csv": csv(RAIN["2015":], "Wai")})
    assert len(study.revisions) == 72 and "values_revised" in codes(study, "caution")
    first = study.data.batches[0]
    in_cm = [replace(first.files[0], options=ReadOptions(unit="cm"))]
    for changed in (study.without_file("a.csv"), study.after(file_changes.corrected(study.data, first, in_cm))):
        assert changed.revisions == () and "values_revised" not in codes(changed)


def test_one_new_row_of_a_monthly_gauge_is_a_month():
    study = study_of({"a.csv": csv(RAIN[:-2], "Wai")})
    for row in (-2, -1):
        study = adding(study, {f"{row}.csv": csv(RAIN.iloc[[row]], "Wai")})
    assert_amounts(study.series, RAIN)
    daily = adding(study, {"day.csv": b"date,Wai\n2021-01-15,4.5\n"})
    assert len(daily.dataset) == 2 and "other_time_step" in codes(daily, "caution")


def test_a_gauge_that_only_follows_in_time_is_not_joined_in_silence():
    study = study_of({"data.csv": csv(RAIN[:"2000"])})
    assert adding(study, {"Agra.csv": csv(RAIN["2001":])}).dataset.names == ["data", "Agra"]
    assert codes(adding(study, {"data (1).csv": csv(RAIN["2005":])}), "caution") == {"joined_across_gap"}


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in files.items():
            archive.writestr(name, member)
    return content.getvalue()


@pytest.mark.parametrize("heading", ["rain_mm", "Manual"])
@pytest.mark.parametrize("pack", [dict, lambda files: {f"{len(str(files))}.zip": zipped(files)}], ids=["files", "zip"])
def test_next_years_files_join_their_gauges(pack, heading):
    gauges = {"Bhor": RAIN, "Wai": months("1991", "2020-12", 5)}
    study = study_of(pack({f"{name}.csv": csv(rain[:"2019"], heading) for name, rain in gauges.items()}))
    study = adding(study, pack({f"{name}_2020.csv": csv(rain["2020"], heading) for name, rain in gauges.items()}))
    for series, rain in zip(study.dataset, gauges.values(), strict=True):
        assert_amounts(series, rain)


def batch_of(series):
    return Batch.without_files(rg.Dataset("file", (series,)))


def test_no_rain_is_counted_twice_where_a_total_of_several_days_meets_single_days():
    single = rg.Series("A", "day", pd.Series(1.0, pd.date_range("2001-01-01", periods=10)))
    total_on = pd.DatetimeIndex(["2001-01-05"])
    gathered = rg.Series("A", "day", pd.Series(9.0, total_on), accumulated=pd.Series(3, total_on))
    assert combined([batch_of(single), batch_of(gathered)])["A"].amounts.sum() == 7 + 9
    one_day = replace(single, amounts=single.amounts[3:4])
    later = combined([batch_of(gathered), batch_of(one_day)])["A"]
    assert (later.amounts.sum(), later.accumulated) == (1, None)


def test_dekads_are_kept_only_for_months_that_they_still_add_up_to():
    dekads = in_parts(showers(2001, 2002), (1, 11, 21))
    later = replace(dekads, amounts=dekads.amounts[-1:] + 5, parts=None)
    (series,) = combined([batch_of(dekads), batch_of(later)])
    assert series.parts.amounts.count() == 2 * len(PERIODS["dekad"]) - 3


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(6, 40)), min_size=2, max_size=4))
def test_each_date_has_the_value_of_the_last_file_that_holds_it(spans):
    parts = [months("2001", "2012", seed)[start : start + count] for seed, (start, count) in enumerate(spans)]
    study = study_of({"0.csv": csv(parts[0], "Pune")})
    for number, part in enumerate(parts[1:], 1):
        study = study.with_uploads(uploads({f"{number}.csv": csv(part, "Pune")}), ReadOptions())
    assert_amounts(study.series, pd.concat(parts).groupby(level=0).last())


def test_next_months_data_is_one_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    whole = pd.DataFrame({"Hill": days("2001", "2012-12-31"), "Coast": days("2001", "2012-12-31", 1)}).rename_axis(
        "date"
    )
    old = whole[:"2012-11"].copy()
    old.loc["2012-11-30", "Hill"] = 444
    for name, table in {"whole": whole, "old": old, "new": whole["2012-11":]}.items():
        table.to_csv(f"{name}.csv")
    (tmp_path / "edits.csv").write_text("series,date,rain_mm,reason\nHill,2005-07-01,50,sheet\n")
    assert main(["fit", "old.csv", "--edits", "edits.csv", "--alpha", "0", "--output", "study.json"]) == 0
    for command, flags in (("fit", ["--alpha", "0"]), ("spi", []), ("read", [])):
        capsys.readouterr()
        assert main([command, "study.json", "new.csv"]) == 0
        renewed = capsys.readouterr()
        assert main([command, "whole.csv", "--edits", "edits.csv", *flags]) == 0
        assert renewed.out == capsys.readouterr().out
        assert "Hill 2012-11-30 (444 mm, now" in renewed.err
    study = rg.load_analysis("study.json").with_files("new.csv")
    assert rg.read(["study.json", "new.csv"]).fingerprint == study.dataset.fingerprint
    rg.write_results("renewed.json", study)
    assert [file.name for file in rg.load_analysis("renewed.json").files] == ["old.csv", "new.csv"]


def test_the_imd_table_added_in_three_parts_is_the_whole_table(outside):
    path = outside / "data" / "imd_subdivisions_1901_2017.csv"
    table = pd.read_csv(path)
    parts = [
        table[table["YEAR"].between(*years)].to_csv(index=False) for years in ((1901, 2000), (2000, 2016), (2017, 2017))
    ]
    study = rg.Study.read(io.BytesIO(parts[0].encode()))
    for number, part in enumerate(parts[1:]):
        study = adding(study, {f"{number}.csv": part.encode()})
    assert (study.dataset.fingerprint, study.revisions) == (rg.read(path).fingerprint, ())
    assert not codes(study, "caution")
