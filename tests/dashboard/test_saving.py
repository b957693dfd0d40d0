"""Reopening and "Reproduce this" in the dashboard, without a browser."""

import shlex
import shutil
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

import robustgamma_core as rg
from robustgamma_core.dashboard import state
from robustgamma_core.export import load_analysis, saved
from robustgamma_core.export.saved import SavedAnalysis, analysis_json
from robustgamma_core.sources import catalog
from robustgamma_core.sources.reading import ReadOptions, Upload, read_uploads
from tests.export.made_up import HOSTILE, assert_same_numbers, table_from, table_of, yearly_csv
from tests.export.test_saved import VERSION_1

SETTINGS = rg.Settings(years=(1983, 2015), detrend=True, alpha=0.25)


def page():
    import streamlit as st

    from robustgamma_core import InputError
    from robustgamma_core.dashboard import results, saving, take_away

    if upload := st.session_state.pop("upload", None):
        try:
            saving.reopen(upload)
        except InputError as error:
            st.session_state.problem = str(error)
    take_away.show_downloads(results.current_result())
    st.session_state.analysis = saving.current_analysis()
    st.session_state.saved_name = saving.saved_name()


def run(app=None, **session):
    app = app or AppTest.from_function(page, default_timeout=120)
    for name, value in session.items():
        app.session_state[name] = value
    assert not app.run().exception
    return app


def own(*uploads, **corrections):
    options = ReadOptions(**corrections)
    dataset = read_uploads(uploads, options).dataset
    return state.Choice(state.Source(dataset, None, uploads, options), dataset.names[-1], SETTINGS)


def assert_reproduces(app, fit):
    """For the one series and for all. Gives the command's words."""
    choice = app.session_state.choice
    for every in (False, True):
        app.radio[0].set_value(every)
        command, python = (block.value for block in run(app, reproduce=True).code)
        expected = rg.results_table(rg.analyse_all(choice.dataset if every else [choice.series], choice.settings))
        assert expected["shape"].notna().all()
        assert_same_numbers(table_from(python), expected)
        assert_same_numbers(table_of(fit(*shlex.split(command)[2:])), expected)
    return shlex.split(command)


def test_reproducing_built_in_data(folder, fit):
    shutil.copy(catalog.BUILT_IN["australia"].path, folder)
    assert assert_reproduces(run(), fit) == ["robustgamma", "fit", "australia_regions_annual.csv"]


def test_reproducing_uploads_with_corrections(folder, fit):
    uploads = [Upload("my rain.csv", yearly_csv(["Hill", "Coast"])), Upload("-more.csv", yearly_csv(HOSTILE))]
    for upload in uploads:
        (folder / upload.name).write_bytes(upload.content)
    assert "--unit" in assert_reproduces(run(choice=own(*uploads, unit="in", missing="4200")), fit)


@pytest.mark.parametrize("names", [["Pasted values"], ["a.csv", "a.csv"], ["a:b.csv"]])
def test_data_that_cannot_be_a_file_of_its_name_is_reproduced_from_the_saved_analysis(folder, fit, names):
    uploads = [Upload(name, yearly_csv([f"A{seed}", f"B{seed}"], seed=seed)) for seed, name in enumerate(names)]
    app = run(choice=own(*uploads, unit="cm"))
    (folder / app.session_state.saved_name).write_bytes(analysis_json(app.session_state.analysis)[0])
    assert assert_reproduces(app, fit)[2] == app.session_state.saved_name


def test_reopening_restores_every_choice_and_reproduces_from_that_file(folder, fit):
    shutil.copy(VERSION_1, folder / "kept.json")
    app, before = run(upload=Upload("kept.json", VERSION_1.read_bytes())), load_analysis(VERSION_1)
    after = app.session_state.analysis
    assert after.dataset.fingerprint == before.dataset.fingerprint
    assert vars(after) | {"dataset": None, "map": None} == vars(before) | {"dataset": None, "map": None}
    assert before.map.items() <= after.map.items()
    run(app, choice=replace(app.session_state.choice, settings=rg.Settings(alpha=0.2)))
    assert assert_reproduces(app, fit)[2] == "kept.json"


@pytest.mark.parametrize("damage", ["cut", "map"])
def test_a_damaged_file_changes_nothing(damage):
    app = run(upload=Upload("kept.json", VERSION_1.read_bytes()))
    choice, analysis = app.session_state.choice, app.session_state.analysis
    other = replace(analysis, settings=rg.Settings(), map={"file": {"name": "a.geojson", "base64": "e30="}})
    content = analysis_json(other)[0]
    run(app, upload=Upload("bad.json", content[:-50] if damage == "cut" else content))
    assert app.session_state.problem
    assert app.session_state.choice is choice and app.session_state.analysis.map == analysis.map


def test_built_in_data_reopens_as_such_only_where_the_server_has_the_same():
    analysis = run().session_state.analysis
    assert analysis.files[0].content == catalog.BUILT_IN["australia"].path.read_bytes()
    for key, expected in (("australia", "australia"), ("india", None), ("seattle", None), ("unknown", None)):
        content = analysis_json(replace(analysis, built_in=key, settings=SETTINGS))[0]
        choice = run(upload=Upload("a.json", content)).session_state.choice
        assert (choice.source.key, choice.settings) == (expected, SETTINGS)
        assert choice.dataset.fingerprint == analysis.dataset.fingerprint


def test_an_analysis_too_large_to_reopen_is_not_offered(monkeypatch):
    choice = own(Upload("a.csv", yearly_csv(["Hill", "Coast"])))
    bare = analysis_json(SavedAnalysis(choice.dataset, SETTINGS, "Coast"))[0]
    monkeypatch.setattr(saved, "MAX_BYTES", len(bare) + 200)
    app = run(choice=choice)
    assert "too large to include" in app.button(key="save_analysis_prepare").click().run().warning[0].value
    monkeypatch.setattr(saved, "MAX_BYTES", 100)
    assert "too large for a saved file" in app.button(key="save_analysis_prepare").click().run().error[0].value
