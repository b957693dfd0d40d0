"""Filling, areas and grids on the Data page."""

import numpy as np
import pytest
from playwright.sync_api import expect

import robustgamma_core as rg
from benchmarks.driving import select, settle
from robustgamma_core.digits import rounded
from tests.basin.made_up import as_csv, box, coordinates, geojson, monthly
from tests.dashboard import apps
from tests.dashboard.data.driving import give_files, main, press
from tests.dashboard.gauges import go
from tests.grid.made_up import rain_grid, saved

HOSTILE = "<b>{{7*7}}</b> **x**"


def choose_file(page, label, name, content):
    box = page.get_by_test_id("stFileUploader").filter(has_text=label)
    give_files(page, box.locator("input"), {"name": name, "mimeType": "application/octet-stream", "buffer": content})


def click_text(page, words):
    main(page).get_by_text(words, exact=True).click()
    settle(page)


def reopened(saved_analysis, folder):
    """The saved study, and a new session that has opened it."""
    (path := folder / "saved.json").write_bytes(saved_analysis)
    app = apps.dashboard(page="data")
    apps.upload(app, **{path.name: saved_analysis})
    return rg.load_analysis(path), app


def test_mundau_from_upload_to_a_filled_basin_and_its_r75(outside, tmp_path):
    app, source = apps.dashboard(page="data"), outside / "uploads" / "mundau_dados_pre_mundau.csv"
    apps.upload(app, **{source.name: source.read_bytes()})
    apps.choose(app, "toggle", "Fill gaps from neighbours", True)
    assert "Estimated from neighbours: 244 days" in apps.said(app)
    assert "recorded months" in apps.said(app)
    apps.open_expander(app, "new_area")
    apps.press(app, "Add the area")
    assert "average of 21 gauges, with equal weights" in apps.said(app)

    study, again = reopened(apps.downloaded(app, "Save the analysis"), tmp_path)
    result = rg.analyse(study.series, study.settings)
    assert (result.name, len(result.values), bool(result.estimated.any())) == ("Basin", 17, True)
    amount = result.hold(0.75).amount
    assert rounded(amount.value, amount.se) in apps.row(apps.go(again, "fit"), "75%")
    apps.act(again, "Extend the record")
    assert "1913-1979" in apps.said(again)
    assert f"{result.hold(0.7).amount.value:,.0f} mm" in apps.said(again)


def test_bali_from_upload_to_a_districts_calendar_and_drought_index(visit, server, outside, tmp_path):
    page, source = visit(server, "/data"), outside / "grids" / "terraclimate_bali_ppt_1958_2024.nc"
    choose_file(page, "saved analysis", source.name, source.read_bytes())
    expect(main(page)).to_contain_text("319 cells with values")
    frame = page.locator(".grid-map .nsewdrag").bounding_box()

    def at(x, y):
        return frame["x"] + x * frame["width"], frame["y"] + y * frame["height"]

    page.mouse.move(*at(0.6, 0.4))
    expect(page.locator(".grid-map .hovertext")).to_be_visible()
    page.mouse.click(*at(0.6, 0.4))
    page.wait_for_function("document.querySelector('.grid-map').latest.point")
    settle(page)
    press(page, "Add this cell")
    click_text(page, "A drawing")
    page.wait_for_function("document.querySelector('.grid-map').layout.dragmode === 'drawclosedpath'")
    page.mouse.move(*at(0.5, 0.3))
    page.mouse.down()
    for corner in ((0.7, 0.25), (0.8, 0.5), (0.55, 0.6)):
        page.mouse.move(*at(*corner), steps=4)
    page.mouse.up()
    page.wait_for_function("document.querySelector('.grid-map').latest.drawing.length")
    settle(page)
    press(page, "Add this area")
    expect(main(page)).to_contain_text("Added Drawn area")
    choose_file(page, "saved analysis", "districts.geojson", geojson(Badung=box(115.1, -8.7, 115.25, -8.25)))
    press(page, "Add this area")
    choose_file(page, "saved analysis", "cut.nc", source.read_bytes()[:9000])
    expect(main(page)).to_contain_text("cut.nc is damaged")
    expect(main(page)).to_contain_text("319 cells with values")

    with page.expect_download() as download:
        page.get_by_role("button", name="Save the analysis").click()
    study, again = reopened(download.value.path().read_bytes(), tmp_path)
    assert study.dataset.names[1:] == ["Drawn area", "Badung"]
    assert study.dataset.series[0].latitude == pytest.approx(-8.35, abs=0.1)
    assert "**Badung** :gray[· monthly totals, 1958 to 2024" in apps.said(apps.go(again, "calendar"))
    assert "**Badung** :gray[· 3-month totals compared with 1958-2024" in apps.said(apps.go(again, "drought"))
    table = rg.spi(study.series)
    assert f"{table['rain_mm'][table['date'] == '2014-03'].item():,.0f} mm, and the normal" in apps.said(again)


@pytest.mark.without_charts
def test_thiessen_polygons_are_on_the_map_and_names_stay_text(visit, server):
    page = visit(server, "/data")
    choose_file(page, "saved analysis", "gauges.csv", as_csv(monthly(3)))
    choose_file(page, "saved analysis", "basin.json", geojson(**{HOSTILE: box(0, -0.5, 1, 0.5)}))
    expect(page.get_by_role("button", name="Add the area")).to_be_disabled()
    choose_file(page, "Coordinates", "places.csv", coordinates(A=(0.1, 0), B=(0.3, 0), C=(0.9, 0)))
    page.get_by_role("button", name="Add the area").dblclick()
    expect(main(page)).to_contain_text("Thiessen weights")
    settle(page)
    page.reload()
    expect(page.get_by_role("combobox", name="Series")).to_have_value(HOSTILE)
    settle(page)
    go(page, "Map")
    weights = page.frame_locator("iframe").locator(".rain-weight")
    expect(weights).to_have_text(["20%", "40%", "40%"])
    select(page, "Series", "A")
    expect(weights).to_have_count(0)


def test_an_area_can_be_typed_changed_and_removed():
    frame = monthly(3)
    app = apps.dashboard(apps.study_of_text(as_csv(frame).decode()).with_average("Basin", ["A", "B"]), "data")
    apps.press(app, "Change the area")
    apps.control(app.toggle, "area_typed").set_value(True)
    next(box for box in apps.ran(app).number_input if box.label == "A").set_value(3)
    apps.press(app, "Save the area")
    np.testing.assert_allclose(apps.study_in(app).series.amounts, 0.75 * frame["A"] + 0.25 * frame["B"])
    apps.press(app, "Remove the area")
    assert apps.study_in(app).dataset.names == ["A", "B", "C"]
    apps.press(app, "Undo")
    assert apps.study_in(app).series.average.weights == {"A": 0.75, "B": 0.25}


def test_a_grid_without_a_unit_asks_for_it_in_the_pages_words(tmp_path):
    rain = rain_grid().drop_attrs()
    app = apps.dashboard(page="data")
    apps.upload(app, **{"rain.nc": saved(rain, tmp_path / "rain.nc").read_bytes()})
    assert "“Unit”" in apps.said(app)
    assert "--unit" not in apps.said(app)
    next(box for box in app.text_input if box.label == "Unit").set_value("cm")
    apps.press(app, "Read it again")
    next(box for box in app.text_input if box.label == "Latitude, longitude").set_value("11 N, 71 E")
    apps.press(app, "Add this cell")
    np.testing.assert_allclose(apps.study_in(app).series.amounts, 10 * rain[:, 1, 1])
