"""One visitor's upload never reaches another."""

from contextlib import closing

import pytest

from tests.dashboard.gauges import gauge
from tests.dashboard.listener import ROUTES, Listener


@pytest.fixture
def visitors(server):
    with closing(Listener(server)) as first, closing(Listener(server)) as second:
        yield first, second
    assert not first.faults + second.faults


def test_another_visitor_is_sent_nothing_of_an_upload(visitors):
    owner, other = visitors
    content, words = gauge("Hushfield", 40)
    secrets = ("Hushfield", "confidential", words)
    owner.open("data")
    built_in = owner.find("selectbox", "Data set").options
    owner.upload("confidential.csv", content)
    for route in reversed(ROUTES):
        owner.open(route)
    owner.open("")
    assert all(map(owner.was_sent, secrets))
    assert "Hushfield" not in owner.query

    # The owner's own address, as if it had been passed on.
    other.follow(f"/?{owner.query}")
    assert other.find("selectbox", "Data set").options == built_in
    for route in ROUTES:
        other.assert_whole_page(route)
        assert other.was_sent("Australia")
        assert not any(map(other.was_sent, secrets))


def test_files_of_the_same_name_give_each_visitor_their_own_results(visitors):
    gauges = [gauge("Rain", scale) for scale in (30, 70)]
    for visitor, (content, _) in zip(visitors, gauges, strict=True):
        visitor.open("data")
        visitor.upload("gauge.csv", content)
    for route in ("", "tune"):
        for visitor, (_, mine), (_, theirs) in zip(visitors, gauges, reversed(gauges), strict=True):
            visitor.open(route)
            assert visitor.was_sent(mine)
            assert not visitor.was_sent(theirs)
