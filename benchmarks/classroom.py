"""A class on one server: python -m benchmarks.classroom. It needs the IMD tables.

Each visitor follows a seeded script, one action every ten seconds, while one more keeps a simulation running. The
same scripts are first played one at a time on a server of their own, for the lone visitor's times. Both servers
have drawn each page once before. The visitors speak Streamlit's websocket protocol, since thirty browsers would
measure the client: a response is the time from an action to the last message of its page, without the drawing.
"""

import argparse
import itertools
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

from benchmarks.driving import Server, running_server
from benchmarks.visitor import Visitor
from robustgamma_core.dashboard import navigation
from robustgamma_core.sources import imd

PAUSE_SECONDS = 10
PAGES = tuple("" if name == navigation.LANDING else name for name in navigation.PAGES)
# Every one starts or extends a wet season, so that no action ends in a refusal to fit.
FIRST_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul")
CHANCES = {"series": 0.3, "season": 0.15, "alpha": 0.2, "page": 0.3, "upload": 0.05}


class Response(NamedTuple):
    action: str
    seconds: float
    cpu_seconds: float  # the server's, which is this action's only when the visitor is alone


def daily_record(rng: np.random.Generator) -> bytes:
    """Forty years of a made-up gauge, different for every upload."""
    days = pd.date_range("1981", "2020-12-31").strftime("%Y-%m-%d")
    amounts = (rng.gamma(0.8, 10, len(days)) * (rng.random(len(days)) < 0.35)).round(1)
    return pd.DataFrame({"date": days, "rain_mm": amounts}).to_csv(index=False).encode()


def script(visitor: Visitor, seed: int) -> Iterator[tuple[str, Callable[[], None]]]:
    """Actions without end. One that belongs to another page takes two turns: going there, then doing it."""
    rng = np.random.default_rng(seed)

    def go(page: str) -> tuple[str, Callable[[], None]]:
        return f"open {page or 'fit'}", partial(visitor.open, page)

    yield "arrive", visitor.run
    while True:
        wish, here = rng.choice(list(CHANCES), p=list(CHANCES.values())), visitor.page or "fit"
        names = list(visitor.find("selectbox", "Series").options)
        if wish == "series" and len(names) > 1:
            yield f"series on {here}", partial(visitor.select, "Series", str(rng.choice(names)))
        elif wish in ("series", "season"):
            if visitor.find("selectbox", "From") is None:
                yield go("")
                here = "fit"
            yield f"season on {here}", partial(visitor.select, "From", str(rng.choice(FIRST_MONTHS)))
        elif wish == "alpha":
            if visitor.page:
                yield go("")
            yield "α on fit", partial(visitor.release_slider, int(rng.integers(101)) / 100)
        elif wish == "upload":
            if visitor.page != "data":
                yield go("data")
            name = f"gauge-{rng.integers(10**6)}.csv"
            yield "upload", partial(visitor.upload, name, daily_record(rng))
            if name.removesuffix(".csv") not in visitor.find("selectbox", "Series").options:
                visitor.faults.append("an upload was not taken up")
        else:
            yield go(str(rng.choice([page for page in PAGES if page != visitor.page])))


def play(server: Server, seed: int, turns: int, start: float | None, faults: list[str]) -> list[Response]:
    """At the class's pace from `start`, or with no pauses."""
    responses, process = [], psutil.Process(server.pid)
    try:
        with closing(Visitor(server.address)) as visitor:
            visitor.faults = faults
            for turn, (action, act) in enumerate(itertools.islice(script(visitor, seed), turns)):
                if start is not None:
                    time.sleep(max(0, start + turn * PAUSE_SECONDS - time.perf_counter()))
                began, used = time.perf_counter(), sum(process.cpu_times()[:2])
                act()
                responses.append(Response(action, time.perf_counter() - began, sum(process.cpu_times()[:2]) - used))
    except Exception as error:
        faults.append(f"visitor {seed} was cut off: {error!r}")
    return responses


def keep_simulating(server: Server, over: threading.Event, faults: list[str]) -> list[float]:
    """Full runs of the page's default design, one straight after another. Returns their seconds."""
    seconds: list[float] = []
    with closing(Visitor(server.address)) as visitor:
        visitor.faults = faults
        visitor.open("simulate")
        while not over.is_set():
            began = time.perf_counter()
            visitor.submit("Run", Seed=len(seconds) + 1)
            seconds.append(time.perf_counter() - began)
    return seconds


def watch_memory(server: Server, over: threading.Event) -> list[float]:
    """Resident megabytes, each second."""
    process, megabytes = psutil.Process(server.pid), []
    while not over.wait(1):
        megabytes.append(sum(one.memory_info().rss for one in (process, *process.children(recursive=True))) / 1e6)
    return megabytes


@contextmanager
def warm_server() -> Iterator[Server]:
    with running_server(imd.folder()) as server:
        with closing(Visitor(server.address)) as teacher:
            for page in PAGES:
                teacher.open(page)
        yield server


def describe(responses: list[Response]) -> str:
    median, high, worst = np.percentile([response.seconds for response in responses], [50, 95, 100])
    return f"{len(responses)} responses: median {median:.2f} s, 95th percentile {high:.2f} s, slowest {worst:.2f} s"


def print_actions(lone: list[Response]) -> None:
    by_action = defaultdict(list)
    for response in lone:
        by_action[response.action].append(response.cpu_seconds)
    total = sum(response.cpu_seconds for response in lone)
    print(f"\n{'Alone':22}{'times':>6}{'CPU ms':>8}{'most':>7}{'share':>7}")
    for action, used in sorted(by_action.items(), key=lambda entry: -sum(entry[1])):
        print(f"{action:22}{len(used):6}{1000 * np.mean(used):8.0f}{1000 * max(used):7.0f}{sum(used) / total:7.0%}")
    print(f"{'all':22}{len(lone):6}{1000 * total / len(lone):8.0f}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, help="the one who simulates included")
    parser.add_argument("--seconds", type=int, default=180)
    parser.add_argument("--alone", action="store_true", help="only the lone visitor's times and CPU for each action")
    given = parser.parse_args()
    if not (imd.folder() / imd.TABLE_1951.file_name).is_file():
        parser.error("the IMD tables are needed; run `robustgamma data`")
    seeds, turns = range(given.visitors - 1), given.seconds // PAUSE_SECONDS
    faults: list[str] = []

    with warm_server() as server:
        lone = [response for seed in seeds for response in play(server, seed, turns, None, faults)]
    print_actions(lone)
    print(f"Alone:    {describe(lone)}", flush=True)

    if not given.alone:
        over, offsets = threading.Event(), np.random.default_rng(0).uniform(0, PAUSE_SECONDS, len(seeds))
        with warm_server() as server, ThreadPoolExecutor(given.visitors + 1) as pool:
            process = psutil.Process(server.pid)
            start, used = time.perf_counter(), sum(process.cpu_times()[:2])
            memory, simulations = (
                pool.submit(watch_memory, server, over),
                pool.submit(keep_simulating, server, over, faults),
            )
            try:
                playing = [pool.submit(play, server, seed, turns, start + offsets[seed], faults) for seed in seeds]
                together = [response for future in playing for response in future.result()]
            finally:
                over.set()
            busy = (sum(process.cpu_times()[:2]) - used) / (time.perf_counter() - start)
        alone, in_class = (np.percentile([one.seconds for one in each], 95) for each in (lone, together))
        print(f"Together: {describe(together)}")
        print(f"95th percentile, together over alone: {in_class / alone:.1f}; the server used {busy:.2f} cores")
        print(f"Simulations: {len(simulations.result())}, median {np.median(simulations.result()):.1f} s")
        levels = ", ".join(f"{part.max():.0f}" for part in np.array_split(memory.result(), 6))
        print(f"Server's peak memory in each sixth of the run: {levels} MB")
    print(f"Errors: {len(faults)}", *(f"  {count} × {fault}" for fault, count in Counter(faults).items()), sep="\n")
    raise SystemExit(bool(faults))


if __name__ == "__main__":
    main()
