"""A real Prometheus, with the Compose stack's configuration and rules."""

import contextlib
import http.client
import json
import subprocess
from urllib.parse import urlencode

import yaml

from deploy.kafka.broker import free_port
from speedread_worker.pool.lifetime import die_with_parent
from tests.deploy.chart import ALERTS
from tests.deploy.tools import ROOT, find


class Prometheus:
    def __init__(self, folder, targets):
        config = yaml.safe_load((ROOT / "deploy/prometheus/prometheus.yaml").read_text())
        config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        config["rule_files"] = [str(ALERTS)]
        [job] = config["scrape_configs"]
        del job["dns_sd_configs"]
        job["static_configs"] = [{"targets": targets}]
        (folder / "prometheus.yaml").write_text(yaml.safe_dump(config))

        self._port = free_port()
        self._process = subprocess.Popen(
            [
                find("prometheus"),
                f"--config.file={folder / 'prometheus.yaml'}",
                f"--storage.tsdb.path={folder / 'data'}",
                f"--web.listen-address=127.0.0.1:{self._port}",
                "--log.level=warn",
            ],
            preexec_fn=die_with_parent,
        )

    def close(self):
        self._process.kill()
        self._process.wait()

    def _get(self, path):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self._port, 120)) as server:
            server.request("GET", path)
            response = server.getresponse()
            return response.status, response.read()

    def is_ready(self):
        assert self._process.poll() is None, "Prometheus exited"
        try:
            return self._get("/-/ready")[0] == 200
        except ConnectionError:
            return False

    def api(self, path, **parameters):
        status, body = self._get(f"/api/v1/{path}?{urlencode(parameters)}")
        assert status == 200, body
        return json.loads(body)["data"]

    def query(self, query, **parameters):
        """Each series of the result, as its labels and its value."""
        result = self.api("query", query=query, **parameters)["result"]
        return [(series["metric"], float(series["value"][1])) for series in result]
