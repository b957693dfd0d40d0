"""Streamlit can skip the navigation when the first request to a server is for another page than the first."""

import pytest
from playwright.sync_api import expect

from benchmarks.driving import running_server


@pytest.mark.parametrize("route", ["", "data", "tune", "map", "simulate", "theory"])
def test_a_page_draws_as_a_servers_very_first_request(route, visit, tmp_path):
    with running_server(tmp_path) as server:
        page = visit(server.address, f"/{route}")
        expect(page.get_by_test_id("stSidebar")).to_contain_text("Data set")
        expect(page.get_by_role("link", name="Tune")).to_be_visible()
        if route == "map":
            expect(page.frame_locator("iframe").locator("path.leaflet-interactive").first).to_be_attached()
        else:
            expect(page.locator(".js-plotly-plot:visible").first).to_be_visible()
