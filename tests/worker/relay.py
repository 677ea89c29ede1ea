"""A link to a broker, on loopback, that a test can cut or make hang up."""

import asyncio
import contextlib
import threading

from deploy.kafka.broker import HOST, free_port

PRODUCE = 0
# Where a relay hangs up: before the broker has the request, or before the client has the answer.
REQUEST, ANSWER = "request", "answer"


class Relays:
    """Serves while it is entered, in a thread of its own."""

    def __init__(self):
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._relays = []
        self._renames = {}

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        async def close():
            for relay in self._relays:
                relay.server.close()
            tasks = asyncio.all_tasks() - {asyncio.current_task()}
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            await asyncio.sleep(0)

        asyncio.run_coroutine_threadsafe(close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    def to_port(self, port, renames=None):
        """Where an answer names that port, the relay puts its own."""
        renames = {} if renames is None else renames
        relay = Relay(self._loop, port, renames)
        renames[HOST.encode() + port.to_bytes(4)] = HOST.encode() + relay.port.to_bytes(4)
        asyncio.run_coroutine_threadsafe(relay.listen(), self._loop).result()
        self._relays.append(relay)
        return relay

    def to_broker(self, broker):
        """A client that comes by any such relay is told that the broker is at this one."""
        return self.to_port(int(broker.address().rpartition(":")[2]), self._renames)


class Relay:
    """`fault` is given each request's kind and size, and may return REQUEST or ANSWER."""

    def __init__(self, loop, target, renames):
        self.port = free_port()
        self.address = f"{HOST}:{self.port}"
        self.fault = lambda kind, size: None
        self.acknowledged = 0
        self._renames = renames
        self._loop = loop
        self._target = target
        self._whole = asyncio.Event()
        self._whole.set()
        # Each with its task, which the loop would not keep alive by itself.
        self._clients = {}

    async def listen(self):
        self.server = await asyncio.start_server(self._serve, HOST, self.port)

    @contextlib.contextmanager
    def cut(self):
        """Connections are accepted and stay open, but nothing passes until the block ends."""
        self._loop.call_soon_threadsafe(self._whole.clear)
        try:
            yield
        finally:
            self._loop.call_soon_threadsafe(self._whole.set)

    def hang_up(self):
        self._loop.call_soon_threadsafe(lambda: [each.close() for each in self._clients])

    def fail_produce(self, where, times):
        """Returns the list of the faults that are still to come."""
        left = [where] * times
        self.fault = lambda kind, size: left.pop() if kind == PRODUCE and left else None
        return left

    async def _serve(self, reader, writer):
        self._clients[writer] = asyncio.current_task()
        ends = OSError, asyncio.IncompleteReadError, asyncio.CancelledError
        with contextlib.suppress(*ends), contextlib.closing(writer):
            await self._whole.wait()
            answers, requests = await asyncio.open_connection(HOST, self._target)
            with contextlib.closing(requests):
                # A broker too takes a connection's requests one at a time.
                while await self._exchange(reader, requests, answers, writer):
                    pass
        del self._clients[writer]

    async def _exchange(self, reader, requests, answers, writer):
        request = await self._frame(reader)
        kind = int.from_bytes(request[4:6])
        if (fault := self.fault(kind, len(request))) == REQUEST:
            return False
        requests.write(request)
        answer = await self._frame(answers)
        if fault == ANSWER or writer.is_closing():
            return False
        for real, ours in self._renames.items():
            answer = answer.replace(real, ours)
        writer.write(answer)
        self.acknowledged += kind == PRODUCE
        return True

    async def _frame(self, reader):
        size = await reader.readexactly(4)
        frame = size + await reader.readexactly(int.from_bytes(size))
        await self._whole.wait()
        return frame
