"""Streamlit can skip the navigation when the first request to a server is for another page than the first.

tests/deployment/test_installed.py follows such a link in a browser.
"""

from contextlib import closing

import pytest

from benchmarks.driving import running_server
from tests.dashboard.listener import ROUTES, Listener


@pytest.mark.parametrize("route", ROUTES)
def test_a_page_is_whole_as_a_servers_very_first_request(route, tmp_path):
    with running_server(tmp_path) as server, closing(Listener(server.address)) as listener:
        listener.assert_whole_page(route)
