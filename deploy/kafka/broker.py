"""Starts and stops Kafka nodes in KRaft mode."""

import asyncio
import base64
import contextlib
import random
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from speedread_worker.pool.lifetime import die_with_parent

from .jars import jar_folder

HOST = "127.0.0.1"
START_SECONDS = 240
_READY = b"Kafka Server started"

# A broker that lives for minutes gains less from the optimising compiler than that costs.
_JVM = [
    "-Xms128m",
    "-Xmx768m",
    "-XX:+UseSerialGC",
    "-XX:TieredStopAtLevel=1",
    "-XX:-UsePerfData",
    "-Xshare:auto",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
    "-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info",
    "-Dorg.slf4j.simpleLogger.showDateTime=true",
]
_PROPERTIES = {
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "auto.create.topics.enable": "false",
    "group.initial.rebalance.delay.ms": "0",
    "group.min.session.timeout.ms": "1000",
    "offsets.topic.num.partitions": "1",
    "transaction.state.log.num.partitions": "1",
    "transaction.state.log.replication.factor": "1",
    "transaction.state.log.min.isr": "1",
    "num.network.threads": "2",
    "num.io.threads": "2",
    "background.threads": "2",
    "log.cleaner.dedupe.buffer.size": str(4 << 20),
    "log.cleaner.backoff.ms": "500",
    "log.index.size.max.bytes": str(1 << 20),
}
_handed_out: set[int] = set()


class BrokerError(Exception):
    """The broker did not start."""


def free_port() -> int:
    """A free port below the range that the kernel gives to outgoing connections.

    So nothing takes it by chance before it is bound, or while its broker is down.
    """
    while True:
        port = random.SystemRandom().randrange(15000, 32000)
        if port not in _handed_out and is_free(port):
            _handed_out.add(port)
            return port


def is_free(port: int) -> bool:
    try:
        socket.create_server((HOST, port)).close()
    except OSError:
        return False
    return True


def exit_on_sigterm() -> None:
    """Make SIGTERM unwind the stack as Ctrl-C does, so that a cluster's folder is removed."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


class Broker:
    """One Kafka process. Its ports and data outlast a restart."""

    def __init__(
        self,
        folder: Path,
        properties: Mapping[str, str],
        ports: Mapping[str, int],
        java_options: Sequence[str] = (),
    ) -> None:
        self.node_id = int(properties["node.id"])
        self._ports = ports
        self._java = ["java", *_JVM, *java_options, "-cp", f"{jar_folder()}/*"]
        self._process: subprocess.Popen[bytes] | None = None
        folder.mkdir()
        self._log = folder / "kafka.log"
        self._config = folder / "server.properties"
        self.data = folder / "data"
        settings = {**properties, "log.dirs": str(self.data)}
        self._config.write_text("".join(f"{name}={value}\n" for name, value in settings.items()))

    def address(self, listener: str = "PLAINTEXT") -> str:
        return f"{HOST}:{self._ports[listener]}"

    def format(self, cluster_id: str, arguments: Sequence[str]) -> None:
        command = ["kafka.tools.StorageTool", "format", "-t", cluster_id, "-c", str(self._config)]
        tool = subprocess.run(
            [*self._java, *command, *arguments],
            capture_output=True,
            text=True,
            timeout=START_SECONDS,
        )
        if tool.returncode:
            raise BrokerError(
                f"Kafka's storage could not be formatted:\n{tool.stdout}{tool.stderr}"
            )

    def format_like(self, other: "Broker") -> None:
        """Saves a start of Java. Kafka gives the folder an id of its own."""
        shutil.copytree(other.data, self.data)
        meta = self.data / "meta.properties"
        own = ("node.id=", "directory.id=")
        lines = [line for line in meta.read_text().splitlines() if not line.startswith(own)]
        meta.write_text("\n".join([*lines, f"node.id={self.node_id}\n"]))

    def launch(self) -> None:
        """Start the process. On Linux it dies with the calling thread, so use the main one."""
        with self._log.open("wb") as log:
            self._process = subprocess.Popen(
                [*self._java, "kafka.Kafka", str(self._config)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                preexec_fn=die_with_parent,
            )

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while _READY not in self._log.read_bytes():
            if not self.running or time.monotonic() > deadline:
                raise BrokerError(f"Kafka did not start:\n{self._log.read_text()[-3000:]}")
            time.sleep(0.1)

    async def restart(self) -> None:
        self.kill()
        self.launch()
        await asyncio.to_thread(self.wait_until_ready)

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def send_signal(self, number: signal.Signals) -> None:
        if self._process:
            self._process.send_signal(number)

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()


@contextlib.contextmanager
def local_cluster(
    brokers: int = 1,
    *,
    port: int | None = None,
    listeners: Mapping[str, str] | None = None,
    properties: Mapping[str, str] | None = None,
    format_arguments: Sequence[str] = (),
    controllers: int = 1,
    java_options: Sequence[str] = (),
    apart: bool = False,
    detour: Callable[[int, int], int] = lambda node, port: port,
) -> Iterator[list[Broker]]:
    """Run a cluster in a temporary folder, and leave nothing behind.

    `port` is the first broker's. `listeners` maps further listeners' names to their protocols.
    The first `controllers` nodes are controllers as well as brokers. If `apart`, one more node is
    the only controller, and is not among those given.

    `detour` is given a node and a controller's port, and gives the port by which one reaches the
    other, so that something can be put in between.
    """
    protocols = {"PLAINTEXT": "PLAINTEXT", **(listeners or {})}
    ports = [
        {name: free_port() for name in (*protocols, "CONTROLLER")} for _ in range(brokers + apart)
    ]
    voters = [brokers] if apart else range(controllers)
    if port is not None:
        if not is_free(port):
            raise BrokerError(f"port {port} is in use")
        ports[0]["PLAINTEXT"] = port
    shared = {
        **_PROPERTIES,
        "offsets.topic.replication.factor": str(brokers),
        "listener.security.protocol.map": ",".join(
            f"{name}:{protocol}"
            for name, protocol in {**protocols, "CONTROLLER": "PLAINTEXT"}.items()
        ),
        **(properties or {}),
    }
    cluster_id = "A" + base64.urlsafe_b64encode(uuid.uuid4().bytes).decode()[1:22]
    folder = Path(tempfile.mkdtemp(prefix="speedread-kafka-"))
    nodes: list[Broker] = []
    try:
        for node, own in enumerate(ports):
            roles = ["broker"] * (node < brokers) + ["controller"] * (node in voters)
            names = [*protocols] * (node < brokers) + ["CONTROLLER"] * (node in voters)
            identity = {
                "node.id": str(node),
                "broker.rack": f"rack-{node}",
                "process.roles": ",".join(roles),
                "listeners": ",".join(f"{name}://{HOST}:{own[name]}" for name in names),
                "controller.quorum.voters": ",".join(
                    f"{voter}@{HOST}:{ports[voter]['CONTROLLER']}"
                    if voter == node
                    else f"{voter}@{HOST}:{detour(node, ports[voter]['CONTROLLER'])}"
                    for voter in voters
                ),
            }
            if node < brokers:
                identity["advertised.listeners"] = ",".join(
                    f"{name}://{HOST}:{own[name]}" for name in protocols
                )
            nodes.append(Broker(folder / str(node), {**shared, **identity}, own, java_options))
        formatted = nodes[voters[0]]
        formatted.format(cluster_id, format_arguments)
        for broker in nodes:
            if broker is not formatted:
                broker.format_like(formatted)
        for broker in nodes:
            broker.launch()
        for broker in nodes:
            broker.wait_until_ready()
        yield nodes[:brokers]
    finally:
        for broker in nodes:
            broker.kill()
        shutil.rmtree(folder, ignore_errors=True)
