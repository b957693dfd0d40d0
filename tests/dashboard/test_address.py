"""The address follows the user's choices, and opens the same view for another visitor."""

import json
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.dashboard.listener import Listener


def painting(listener):
    """The script that colours and labels the map."""
    return json.loads(listener.find("component_instance").json_args)["feature_group"]


@pytest.fixture
def followed():
    listeners = []

    def follow(server, link):
        listeners.append(listener := Listener(server))
        listener.follow(link)
        return listener

    yield follow
    for listener in listeners:
        listener.close()
    assert not [fault for listener in listeners for fault in listener.faults]


def test_the_fit_pages_address_opens_the_same_view(followed, india_server):
    first = followed(india_server, "/")
    first.select("Series", "Kerala & Mahe")
    first.select("To", "Aug")
    first.select("**Dependability**", "85")
    assert "series=KERALA" in first.query
    again = followed(india_server, f"/?{first.query}")
    assert again.was_sent("Jun-Aug totals")
    assert again.chosen("Series") == "Kerala & Mahe"
    assert "R85" in again.find("heading").body
    assert again.find("heading").body == first.find("heading").body


def test_the_saved_maps_address_opens_the_same_view(followed, server):
    assert_the_maps_address_opens_the_same_view(followed, server)


def test_the_fitted_maps_address_opens_the_same_view(followed, india_server):
    assert_the_maps_address_opens_the_same_view(followed, india_server)


def assert_the_maps_address_opens_the_same_view(followed, server):
    first = followed(server, "/map")
    first.select("Selected series", "Bihar")
    first.select("Quantity", "Rate")
    of_one_estimator = painting(first)
    first.choose_segment("Difference")
    again = followed(server, f"/map?{first.query}")
    assert (again.chosen("Selected series"), again.chosen("Quantity")) == ("Bihar", "Rate")
    assert again.texts() == first.texts()
    assert painting(again) == painting(first) != of_one_estimator


def test_a_faulty_link_says_what_it_ignored(followed, server):
    listener = followed(server, "/?data=australia&alpha=7&series=Atlantis")
    assert listener.was_sent("The link's alpha was ignored")
    assert listener.was_sent("The link's series was ignored")
    assert listener.find("plotly_chart")


@pytest.mark.parametrize("link", ["/?check=Discounted", "/simulate?outliers=None", "/theory?topic=Efficiency"])
def test_the_choice_can_change_while_the_address_holds_a_pages_own_parameter(followed, server, link):
    listener = followed(server, link)
    own = dict(parse_qsl(urlsplit(link).query))
    listener.select("Series", "Victoria")
    for rule, parameters in (("Warwick-Jones", {"alpha": "wj"}), ("Cramér-von Mises", {})):
        listener.select("α, how strongly outliers are discounted", f"Tuned: {rule}")
        shared = {"data": "australia", "series": "Victoria"} | parameters
        assert dict(parse_qsl(listener.query)) == own | shared
