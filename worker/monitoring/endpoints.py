"""Serves /metrics, /healthz and /readyz from threads, so that they answer for a blocked loop."""

import contextlib
import logging
import socket
import socketserver
import threading
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from prometheus_client import MetricsHandler, disable_created_metrics

from ..errors import WorkerError
from .health import Health
from .metrics import Metrics

log = logging.getLogger(__name__)


@contextlib.contextmanager
def serve_endpoints(host: str, port: int, health: Health, metrics: Metrics) -> Iterator[None]:
    disable_created_metrics()  # type: ignore[no-untyped-call]
    metrics.ready.set_function(lambda: health.why_not_ready() is None)
    checks = {"/healthz": health.why_not_alive, "/readyz": health.why_not_ready}

    class Handler(MetricsHandler):
        registry = metrics.registry
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/metrics":
                super().do_GET()
            elif path not in checks:
                self._answer(HTTPStatus.NOT_FOUND, "try /metrics, /healthz or /readyz")
            elif problem := checks[path]():
                self._answer(HTTPStatus.SERVICE_UNAVAILABLE, problem)
            else:
                self._answer(HTTPStatus.OK, "ok")

        def _answer(self, status: HTTPStatus, text: str) -> None:
            self.send_response(status)
            self.send_header("Content-Type", "text/plain; charset=utf-8")
            self.end_headers()
            self.wfile.write(f"{text}\n".encode())

    # Not HTTPServer, whose look-up of its own name can take many seconds.
    class Server(socketserver.ThreadingTCPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        allow_reuse_address = True
        daemon_threads = True

        def handle_error(self, request: Any, client_address: Any) -> None:
            log.debug("an HTTP request failed", exc_info=True)

    try:
        server = Server((host, port), Handler)
    except OSError as error:
        raise WorkerError(
            f"cannot listen on {host}:{port} ({error.strerror}): "
            "check SPEEDREAD_HTTP_HOST and SPEEDREAD_HTTP_PORT"
        ) from None
    with server:
        threading.Thread(target=server.serve_forever, args=(0.2,), daemon=True).start()
        log.info("listening", extra={"host": host, "port": server.server_address[1]})
        try:
            yield
        finally:
            server.shutdown()
