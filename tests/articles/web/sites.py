"""Loopback servers, and names that resolve only to them."""

import contextlib
import gzip
import os
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Site(ThreadingHTTPServer):
    """Serves `pages`, each a body or a function of the request handler, and notes each request."""

    def __init__(self, address):
        super().__init__((address, 0), Handler)
        self.pages = {}
        self.requests = []
        self.times = []
        self.closing = threading.Event()

    def url(self, path, host=None):
        return f"http://{host or self.server_address[0]}:{self.server_port}{path}"

    @property
    def paths(self):
        return [path for path, _ in self.requests]

    def handle_error(self, request, client_address):
        """A client that has had enough hangs up, which some tests are about."""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.times.append(time.monotonic())
        page = self.server.pages.get(self.path.partition("?")[0])
        if callable(page):
            page(self)
        elif page is None:
            self.answer(404)
        elif self.headers["If-None-Match"] == (etag := f'"{hash(page)}"'):
            self.answer(304)
        else:
            self.answer(200, gzip.compress(page), {"ETag": etag, "Content-Encoding": "gzip"})

    def answer(self, status, body=b"", headers=None):
        self.server.requests.append((self.path, status))
        self.send_response(status)
        for name, value in (headers or {}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


def redirect(location):
    return lambda request: request.answer(302, headers={"Location": location})


@contextlib.contextmanager
def serving(address):
    with Site(address) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
            thread.join()


@pytest.fixture
def site(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with serving("127.0.0.1") as server:
        yield server


@pytest.fixture
def inner_site():
    """A server on another loopback address, which stands for the operator's own network."""
    with contextlib.ExitStack() as stack:
        try:
            server = stack.enter_context(serving("127.0.0.2"))
        except OSError:
            pytest.skip("this system has only one loopback address")
        yield server


@pytest.fixture
def names(monkeypatch):
    """Maps each host's name to its loopback addresses. No other name resolves."""
    table = {}

    def resolve(host, port, *_, **__):
        if host not in table:
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        assert all(address.startswith("127.") for address in table[host])
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (each, port)) for each in table[host]]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    return table
