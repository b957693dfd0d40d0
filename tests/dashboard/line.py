"""A line between the browser and a server on loopback. It can be slow, be cut, or lead to another server."""

import queue
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit


class Line:
    """`delay` gives the seconds by which each of the server's replies is late. Replies keep their order."""

    def __init__(self, server):
        self.server, self.delay, self._sockets = server, lambda: 0, []
        self._last_due = 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        _in_background(self._accept)

    @property
    def is_busy(self):
        """Whether anything is on its way, or has only just arrived."""
        return time.monotonic() < self._last_due + 0.3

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
            _in_background(_send, target, waiting)

    def _receive(self, source, waiting, delay):
        with suppress(OSError):
            while chunk := source.recv(1 << 18):
                due = time.monotonic() + delay()
                self._last_due = max(self._last_due, due)
                waiting.put((due, chunk))
        waiting.put(None)


def _send(target, waiting):
    with suppress(OSError):
        for due, chunk in iter(waiting.get, None):
            time.sleep(max(0, due - time.monotonic()))
            target.sendall(chunk)
    _end(target)


def _end(connection):
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()


def _in_background(function, *arguments):
    threading.Thread(target=function, args=arguments, daemon=True).start()
