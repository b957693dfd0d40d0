"""The nginx configuration of docs/reference/deployment.md, in real nginx on loopback."""

import base64
import hashlib
import http.client
import io
import re
import shutil
import subprocess
import time
from contextlib import closing
from urllib.parse import urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.driving import ROOT, free_port, running_server, settle
from tests.dashboard.gauges import gauge, go, upload

LOGIN = {"username": "teacher", "password": "made up for this test"}
AROUND = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server { listen 127.0.0.1:%d; %s }
}
"""


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        pytest.skip("needs nginx on PATH")
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    manual = (ROOT / "docs" / "reference" / "deployment.md").read_text("utf-8")
    (location,) = re.findall(r"```nginx\n(.*?)```", manual, re.DOTALL)
    environment = dict(re.findall(r"(STREAMLIT_SERVER_BASE_URL_PATH)=(\w+)", manual))
    digest = base64.b64encode(hashlib.sha1(LOGIN["password"].encode()).digest()).decode()
    (folder / "robustgamma.htpasswd").write_text(f"{LOGIN['username']}:{{SHA}}{digest}\n")
    with running_server(folder / "no-tables", environment=environment) as server:
        assert location.count("127.0.0.1:8501") == 1
        location = location.replace("127.0.0.1:8501", urlsplit(server.address).netloc).replace(
            "/etc/nginx", str(folder)
        )
        (folder / "nginx.conf").write_text(AROUND % (port, location))
        with subprocess.Popen([nginx, "-p", folder, "-c", folder / "nginx.conf", "-e", "stderr"]) as process:
            try:
                while not (folder / "nginx.pid").exists():
                    assert process.poll() is None
                    time.sleep(0.05)
                yield f"http://127.0.0.1:{port}/rain"
            finally:
                process.terminate()


@pytest.mark.parametrize("path", ["/", "/_stcore/stream", "/_stcore/upload_file/a/b", "/media/a.csv", "/export/a"])
def test_nothing_is_served_without_a_login(proxy, path):
    with closing(http.client.HTTPConnection(urlsplit(proxy).netloc)) as connection:
        connection.request("GET", f"/rain{path}")
        assert connection.getresponse().status == 401


@pytest.mark.without_charts
def test_the_map_an_upload_the_guide_and_a_download_work_under_the_sub_path(visit, proxy):
    page = visit(proxy, "/map", http_credentials=LOGIN)
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    shapes = page.frame_locator("iframe").locator("[data-place]")
    expect(shapes).to_have_count(36)
    page.frame_locator("iframe").locator("[data-halo]").first.click()
    settle(page)
    expect(page.get_by_role("combobox", name="Selected series")).to_have_value("Andaman & Nicobar Islands")

    go(page, "Data")
    content, words = gauge("Hilltop", 40)
    table = pd.read_csv(io.BytesIO(content))
    table["Valley"] = table["Hilltop"].to_numpy()[::-1]
    # Blank lines take it past nginx's default limit of 1 MB.
    upload(page, "hills.csv", table.to_csv(index=False).encode() + (b" " * 99 + b"\n") * 15_000)
    page.get_by_role("link", name="Help").click()
    page.get_by_role("link", name="Find the dependable rainfall").click()
    to_fit = page.get_by_test_id("stMain").get_by_role("link", name="Fit", exact=True)
    assert to_fit.evaluate("link => link.href") == f"{proxy}/"
    settle(page)
    to_fit.click()
    expect(page.get_by_text(words).first).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV", exact=True).click()
    assert download.value.url.startswith(f"{proxy}/")
    assert pd.read_csv(download.value.path())[["series", "n"]].to_numpy().tolist() == [["Hilltop", 50]]
    assert [url for url in requested if "upload_file" in url]
    assert not [url for url in requested if url.startswith("http") and not url.startswith(proxy)]

    page.get_by_text("All 2 series").click()
    settle(page)
    page.get_by_role("button", name="Report", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the .html file").click()
    assert download.value.url.startswith(f"{proxy}/export/")
    assert b"Valley" in download.value.path().read_bytes()
    plotly = page.evaluate("performance.getEntries().find((one) => one.name.includes('PlotlyChart')).toJSON()")
    assert 0 < plotly["encodedBodySize"] < plotly["decodedBodySize"] / 2

    # The address also works without its last slash.
    page.goto(proxy)
    expect(page).to_have_title("Fit · robustgamma")
