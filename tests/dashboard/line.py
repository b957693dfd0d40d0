"""A line between the browser and a server on loopback. It can be slow, be cut, or lead to another server."""

import queue
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

from benchmarks.driving import settle

# Time for the other end to act on what it was given.
_QUIET_SECONDS = 0.3


class Line:
    """`delay` gives the seconds by which each of the server's replies is late. Replies keep their order."""

    def __init__(self, server):
        self.server, self.delay, self._sockets = server, lambda: 0, []
        self._on_their_way = set()
        self._last_arrival = 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        _in_background(self._accept)

    def settle(self, page):
        """One run may end on screen while the next is on its way, so only a wait that began on an empty line counts."""
        while True:
            while self._on_their_way:
                time.sleep(0.02)
            began = time.monotonic()
            settle(page)
            if not self._on_their_way and self._last_arrival < min(began, time.monotonic() - _QUIET_SECONDS):
                return

    def cut(self):
        self.server = None
        while self._sockets:
            _end(self._sockets.pop())

    def close(self):
        self.cut()
        _end(self._listener)

    def _accept(self):
        with suppress(OSError):
            while True:
                browser, _ = self._listener.accept()
                self._connect(browser)

    def _connect(self, browser):
        if not (address := self.server):
            return _end(browser)
        server = socket.create_connection(("127.0.0.1", urlsplit(address).port))
        self._sockets += [browser, server]
        for source, target, delay in ((browser, server, lambda: 0), (server, browser, lambda: self.delay())):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            waiting = queue.SimpleQueue()
            _in_background(self._receive, source, waiting, delay)
            _in_background(self._send, target, waiting)

    def _receive(self, source, waiting, delay):
        with suppress(OSError):
            while chunk := source.recv(1 << 18):
                self._on_their_way.add(ticket := object())
                waiting.put((ticket, time.monotonic() + delay(), chunk))
        waiting.put(None)

    def _send(self, target, waiting):
        for ticket, due, chunk in iter(waiting.get, None):
            time.sleep(max(0, due - time.monotonic()))
            try:
                target.sendall(chunk)
            except OSError:
                _end(target)
            self._last_arrival = time.monotonic()
            self._on_their_way.remove(ticket)
        _end(target)


def _end(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()


def _in_background(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()
