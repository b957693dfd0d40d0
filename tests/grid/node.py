"""A Dask node on loopback, with no web server: `node.py scheduler PORT` or `node.py worker PORT NAME`."""

import asyncio
import sys

from distributed import Scheduler, Worker


class Headless:
    def start_http_server(self, *arguments, **options):
        pass


class HeadlessScheduler(Headless, Scheduler):
    pass


class HeadlessWorker(Headless, Worker):
    pass


async def serve(role, port):
    if role == "scheduler":
        node = HeadlessScheduler(host="127.0.0.1", port=port, dashboard=False)
    else:
        node = HeadlessWorker(
            f"tcp://127.0.0.1:{port}", host="127.0.0.1", nthreads=1, dashboard=False, name=sys.argv[3]
        )
    async with node:
        await node.finished()


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1], int(sys.argv[2])))
