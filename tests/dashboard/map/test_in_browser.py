import io
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import geopandas as gpd
import pandas as pd
import pytest
from playwright.sync_api import expect

import robustgamma_core as rg
from benchmarks.driving import select, settle
from robustgamma_core.analysis import analyse_all, results_table
from robustgamma_core.dashboard.map import view
from robustgamma_core.figures.phrases import answer, with_error
from robustgamma_core.sources.reading import Upload, read_uploads
from robustgamma_core.sources.subdivisions import NAMES
from tests.dashboard.apps import dashboard
from tests.sources.places.map_files import HOSTILE_NAMES, annual_rainfall, as_upload, basins

VIEW = "() => [window.map.getZoom(), window.map.getCenter().lat.toFixed(1), window.map.getCenter().lng.toFixed(1)]"


def drawn(page):
    frame = page.frame_locator("iframe")
    expect(frame.locator(".rain-caption")).to_be_visible()
    return frame


def place(frame, name):
    return frame.locator(f"[data-place='{NAMES.index(name)}']").first


def upload(page, popover, file):
    page.get_by_role("button", name=popover).click()
    chooser = page.get_by_test_id("stPopoverBody").locator("input[type=file]")
    chooser.set_input_files({"name": file.name, "mimeType": "application/octet-stream", "buffer": file.content})
    expect(page.get_by_role("button", name=popover)).to_have_count(0)
    settle(page)


def downloaded(page, label, folder):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def tooltip(frame, shape):
    shape.hover()
    expect(frame.locator(".rain-tip")).to_have_count(1)
    return frame.locator(".rain-tip > div")


def assert_the_ranked_charts_title_fits(page):
    chart = page.locator(".st-key-map_comparison")
    title = chart.get_by_text("70% dependable rainfall (R70), in mm")
    expect(title).to_be_visible()
    inner, outer = title.bounding_box(), chart.bounding_box()
    assert outer["x"] <= inner["x"] and inner["x"] + inner["width"] <= outer["x"] + outer["width"]
    assert inner["y"] + inner["height"] <= outer["y"] + outer["height"]


def assert_the_tab_key_passes_the_places_by(page):
    drawn(page).locator(".leaflet-container").focus()
    for _ in ("zoom in", "zoom out", "the list"):
        page.keyboard.press("Tab")
    expect(page.get_by_role("combobox", name="Selected series")).to_be_focused()


@pytest.mark.parametrize(("size", "scheme"), [((1280, 720), "light"), ((390, 844), "dark")])
def test_a_cold_link_shows_the_saved_map_and_its_islands_are_easy_to_click(visit, server, size, scheme):
    page = visit(server, "/map", size=size, color_scheme=scheme)
    frame = drawn(page)
    expect(page.get_by_text("Saved estimates for India")).to_be_visible()
    expect(frame.locator("[data-place]")).to_have_count(36)
    colours = "node => [getComputedStyle(node).color, getComputedStyle(node).backgroundColor]"
    assert frame.locator("body").evaluate(colours) == page.get_by_test_id("stApp").evaluate(colours)
    box = page.locator("iframe").bounding_box()
    assert box["x"] + box["width"] <= size[0] and box["y"] + box["height"] <= (720 if size[0] > 640 else 1000)
    for halo, name in zip(frame.locator("[data-halo]").all(), ["Andaman", "Lakshadweep"], strict=True):
        assert min(halo.bounding_box()["width"], halo.bounding_box()["height"]) >= 20
        halo.click()
        settle(page)
        expect(page.get_by_role("combobox", name="Selected series")).to_have_value(re.compile(name))
    assert_the_ranked_charts_title_fits(page)
    if size[0] > 640:
        assert_the_tab_key_passes_the_places_by(page)


@pytest.mark.without_charts
def test_the_view_outlasts_every_change_and_a_clicked_place_opens_on_the_fit_page(visit, india_server, imd_table):
    fit = rg.analyse(rg.read(imd_table)["VIDARBHA"], rg.Settings(season="Jul-Sep", detrend=True)).fit
    page = visit(india_server, "/map")
    frame = drawn(page)
    body = frame.locator("body")
    whole = body.evaluate(VIEW)
    body.evaluate("() => { window.map.once('zoomend', () => document.body.dataset.zoomed = 'yes') }")
    frame.locator(".leaflet-control-zoom-in").first.click()
    expect(body).to_have_attribute("data-zoomed", "yes")
    zoomed = body.evaluate(VIEW)
    assert zoomed[0] == pytest.approx(whole[0] + 1)

    select(page, "From", "Jul")
    expect(frame.locator(".rain-caption")).to_contain_text("Jul-Sep")
    amount = fit.rainfall(0.7)
    lines = tooltip(frame, place(frame, "Vidarbha"))
    expect(lines).to_contain_text(["Vidarbha", f"MDPDE: {with_error(amount.value, amount.se)} mm"])
    colour = place(frame, "Odisha").get_attribute("fill")
    select(page, "Quantity", "Shape")
    expect(place(frame, "Odisha")).not_to_have_attribute("fill", colour)
    page.get_by_text("Side by side").click()
    expect(frame.locator(".rain-label")).to_have_text(["MDPDE", "MLE"])
    expect(frame.locator(".rain-bar")).to_have_count(1)
    page.get_by_text("Difference", exact=True).click()
    expect(frame.locator(".rain-label").first).to_have_text("MDPDE − MLE")
    place(frame, "Vidarbha").click()
    expect(page).to_have_url(re.compile("VIDARBHA"))
    expect(page.get_by_text(answer(fit, "year"))).to_be_visible()
    settle(page)
    after = body.evaluate(VIEW)
    assert after[0] == zoomed[0]
    assert [float(angle) for angle in after[1:]] == pytest.approx([float(angle) for angle in zoomed[1:]], abs=0.3)

    page.get_by_role("button", name="Open on the Fit page").click()
    expect(page.locator(".live-answer")).to_have_text(answer(fit, "year"))
    page.get_by_role("link", name="Map").click()
    expect(place(drawn(page), "Vidarbha")).to_have_class(re.compile("rain-selected"))


def test_regions_from_a_projected_shapefile_keep_hostile_names_in_every_export(visit, server, tmp_path):
    rainfall = annual_rainfall(HOSTILE_NAMES)
    expected = results_table(analyse_all(read_uploads([rainfall]).dataset))
    page = visit(server, "/map")
    upload(page, "Upload it", rainfall)
    expect(page.locator(".st-key-map_comparison .ytick")).to_have_count(len(HOSTILE_NAMES))
    assert set(HOSTILE_NAMES[:5]) <= set(page.locator(".st-key-map_comparison .ytick").all_text_contents())

    upload(page, "Put this data on a map", as_upload(basins(HOSTILE_NAMES).to_crs(32643), "zip"))
    frame = drawn(page)
    for number, name in enumerate(HOSTILE_NAMES):
        expect(tooltip(frame, frame.locator(f"[data-place='{number}']")).first).to_have_text(name)
    headline = page.locator(".st-key-map_headline").inner_text()
    assert f"in {HOSTILE_NAMES[0]} to" in headline and headline.endswith(HOSTILE_NAMES[-1])

    page.get_by_test_id("stDataFrame").last.hover()
    expect(page.get_by_test_id("stDataFrame").last.get_by_role("button", name="Search")).to_be_visible()
    expect(page.get_by_role("button", name="Download as CSV")).to_have_count(0)
    table = pd.read_csv(io.BytesIO(downloaded(page, "Download CSV", tmp_path).read_bytes()))
    assert table["series"].tolist() == ["'=1+1", *HOSTILE_NAMES[1:]]
    regions = gpd.read_file(downloaded(page, "Download GeoJSON", tmp_path))
    assert regions["series"].tolist() == HOSTILE_NAMES
    assert regions.total_bounds == pytest.approx([74, 18, 77, 18.5])
    for column in expected.select_dtypes("number"):
        assert table[column].tolist() == pytest.approx(expected[column].tolist(), rel=1e-10)
        assert regions[column].tolist() == pytest.approx(expected[column].tolist(), rel=1e-10)

    offline = visit(downloaded(page, "Download HTML map", tmp_path).as_uri(), offline=True)
    for number, name in enumerate(HOSTILE_NAMES):
        shape = f"[data-place='{number}']"
        expect(offline.locator(shape)).to_have_attribute("fill", frame.locator(shape).get_attribute("fill"))
        expect(tooltip(offline, offline.locator(shape)).first).to_have_text(name)


@pytest.mark.without_charts
def test_stations_are_mapped_by_a_second_file_and_a_doubtful_name_is_asked_about(visit, server):
    page = visit(server, "/map")
    upload(page, "Upload it", annual_rainfall(["Pune", "Satara", "Kolhapur", "{{7*7}}"]))
    stations = b"name,lat,lon\nPune,18.52,73.86\nSatara,17.68,74.02\nKolapur,16.7,74.24\n{{7*7}},17,75.5\n"
    upload(page, "Put this data on a map", Upload("stations.csv", stations))
    frame = drawn(page)
    expect(frame.locator(".rain-name")).to_have_text(["Pune", "Satara", "Kolapur", "{{7*7}}"])
    expect(frame.locator(".rain-parallel").first).to_contain_text("°N")
    expect(page.get_by_text("1 of 4 series is not on the map: Kolhapur")).to_be_visible()
    kolhapur = frame.locator("[data-place='2']")
    expect(tooltip(frame, kolhapur)).to_have_text(["Kolapur", "No series here"])
    assert kolhapur.bounding_box()["y"] > frame.locator("[data-place='0']").bounding_box()["y"]

    page.get_by_role("button", name="Yes, match").click()
    expect(page.get_by_text("4 of 4 series, 1 matched by hand")).to_be_visible()
    settle(page)
    kolhapur.click()
    settle(page)
    expect(page.get_by_role("combobox", name="Selected series")).to_have_value("Kolhapur")


def test_the_administrator_can_set_a_base_map(visit, tmp_path, monkeypatch):
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    def save_map(drawing, *, feature_group_to_add, **options):
        drawing.add_child(feature_group_to_add).save(tmp_path / "map.html")

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ROBUSTGAMMA_TILE_URL", f"http://127.0.0.1:{tiles.server_port}/base/{{z}}/{{x}}/{{y}}.png")
        monkeypatch.setenv("ROBUSTGAMMA_TILE_CREDIT", "© Our survey")
        # The Map page's own drawing is opened as a file, which spares a server with these settings.
        monkeypatch.setattr(view, "st_folium", save_map)
        try:
            dashboard(page="map")
            page = visit((tmp_path / "map.html").as_uri())
            expect(page.locator(".rain-caption")).to_be_visible()
            expect(page.locator(".leaflet-control-attribution")).to_contain_text("© Our survey")
        finally:
            tiles.shutdown()
    assert asked and all(re.fullmatch(r"/base/\d+/\d+/\d+\.png", path) for path in asked)
