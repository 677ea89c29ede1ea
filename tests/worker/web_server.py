"""A JSON service on loopback, for tests to make a token server or a schema registry of."""

import base64
import json
import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qsl


class WebServer:
    """Serves while it is entered. A subclass has `answer(request)`, giving a status and a body.

    While `fault` holds such a pair, that is the answer to everything; a status of 0 hangs up.
    """

    def __init__(self, authority=None, wants_certificate=False):
        self.requests = []
        self.fault = None
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.service = self
        self.url = f"{'https' if authority else 'http'}://127.0.0.1:{self._server.server_port}"
        if authority:
            context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
            authority.issue_cert("127.0.0.1").configure_cert(context)
            if wants_certificate:
                authority.configure_trust(context)
                context.verify_mode = ssl.CERT_REQUIRED
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True)

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        service = self.server.service
        basic = self.headers.get("Authorization", "").removeprefix("Basic ")
        form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        request = SimpleNamespace(
            path=self.path,
            login=tuple(base64.b64decode(basic).decode().split(":", 1)) if basic else None,
            form=dict(parse_qsl(form)),
        )
        status, body = service.fault or service.answer(request)
        service.requests.append(request)
        if status:
            content = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response(status)
            self.send_header("Content-Length", str(len(content)))
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(content)

    do_POST = do_GET

    def log_message(self, *_):
        pass
