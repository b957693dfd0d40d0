"""One visitor's upload never reaches another."""

from contextlib import closing

from playwright.sync_api import expect

from benchmarks.visitor import Visitor
from tests.dashboard.gauges import gauge, go, upload


def test_another_visitor_is_sent_nothing_of_an_upload(visit, server):
    content, words = gauge("Hushfield", 40)
    owner = visit(server, "/data")
    upload(owner, "confidential.csv", content)
    for title in ("Tune", "Map", "Fit"):
        go(owner, title)
    expect(owner.get_by_text(words).first).to_be_visible()
    assert "Hushfield" not in owner.url

    # The owner's own address, as if it had been passed on.
    other = visit(owner.url)
    expect(other.locator(".js-plotly-plot:visible").first).to_be_visible()
    other.get_by_role("combobox", name="Data set").click()
    assert [option.split(",")[0] for option in other.get_by_role("option").all_inner_texts()] == [
        "Australia",
        "Seattle",
        "Champion",
    ]
    assert not [secret for secret in ("Hushfield", "confidential", words) if secret in other.content()]

    # Every element that the server sends, drawn or not.
    with closing(Visitor(server)) as listener:
        for page in ("", "data", "tune", "map", "simulate", "theory"):
            listener.open(page)
            sent = b"".join(element.SerializeToString() for element in listener.elements.values())
            assert b"Australia" in sent
            assert not [secret for secret in ("Hushfield", "confidential", words) if secret.encode() in sent]
    assert not listener.faults


def test_files_of_the_same_name_give_each_visitor_their_own_results(visit, server):
    gauges = [gauge("Rain", scale) for scale in (30, 70)]
    pages = [visit(server, "/data") for _ in gauges]
    for page, (content, _) in zip(pages, gauges, strict=True):
        upload(page, "gauge.csv", content)
    for title in ("Fit", "Tune"):
        for page, (_, mine), (_, theirs) in zip(pages, gauges, reversed(gauges), strict=True):
            go(page, title)
            expect(page.get_by_text(mine).first).to_be_visible()
            assert theirs not in page.content()
