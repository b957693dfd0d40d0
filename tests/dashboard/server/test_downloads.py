"""A download stays on the server long enough to be fetched, and no longer than its session."""

import time
from contextlib import closing

from tests.dashboard.gauges import gauge
from tests.dashboard.listener import Listener


def test_a_download_outlasts_the_clicks_of_other_visitors(server, http):
    with closing(Listener(server)) as downloader, closing(Listener(server)) as other:
        downloader.follow("/?data=australia&series=Tasmania")
        link = downloader.link_of_download("CSV")
        for _ in range(3):
            other.open("")
        assert "Tasmania" in http.get(link).text


def test_a_closed_tabs_download_goes_though_nobody_else_comes(forgetful_server, http):
    with closing(Listener(forgetful_server)) as visitor:
        visitor.open("data")
        visitor.upload("rain.csv", gauge("Hill", 30)[0])
        link = visitor.link_of_download("Save the analysis")
        assert http.get(link).status_code == 200
    deadline = time.monotonic() + 60
    while http.get(link).status_code == 200 and time.monotonic() < deadline:
        time.sleep(0.1)
    assert http.get(link).status_code == 404
