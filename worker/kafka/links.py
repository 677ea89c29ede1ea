"""A connection that opens when it is needed, and is replaced before its login ends."""

import asyncio
import math
import time
from collections.abc import Callable, Mapping
from typing import Any

from aiokafka import errors as kafka_errors

from .connection import open_connection
from .internals import Address, Connection

# A broker hangs up on the first request after a login has ended.
_USABLE_SHARE_OF_LOGIN = 0.8
# A broker that is well answers in less, or else holds the request on purpose.
OVERDUE_SECONDS = 1.0


class Link:
    def __init__(self, address: Address, options: Mapping[str, Any], fetches: bool) -> None:
        self._fetches = fetches
        self._address = address
        self._options = options
        self._connection: Connection | None = None
        self._retired: list[Connection] = []
        self._opening = asyncio.Lock()
        self._waits: dict[asyncio.Timeout, tuple[float, Callable[[], bool]]] = {}

    async def send(
        self, request: object, seconds: float, is_futile: Callable[[], bool] = lambda: False
    ) -> Any:
        """Raises KafkaConnectionError only if the broker let us in, and then hung up."""
        connection, deadline = None, asyncio.timeout(seconds)
        try:
            async with deadline:
                self._waits[deadline] = time.monotonic(), is_futile
                connection = self._usable() or await self._open()
                return await connection.send(request)
        except TimeoutError:
            if connection:
                connection.abort()
            raise kafka_errors.RequestTimedOutError(f"{self} does not answer") from None
        finally:
            del self._waits[deadline]
            while self._retired and not self._waits:
                self._retired.pop().abort()

    @property
    def is_overdue(self) -> bool:
        since = min((since for since, _ in self._waits.values()), default=math.inf)
        return time.monotonic() - since > OVERDUE_SECONDS

    def give_up_futile(self) -> None:
        """End at once the overdue requests that no answer could help any more."""
        for deadline, (since, is_futile) in self._waits.items():
            if (
                time.monotonic() - since > OVERDUE_SECONDS
                and is_futile()
                and not deadline.expired()
            ):
                deadline.reschedule(0)

    def close(self) -> None:
        for connection in filter(None, [self._connection, *self._retired]):
            connection.abort()

    def __str__(self) -> str:
        return "{}:{}".format(*self._address)

    def _usable(self) -> Connection | None:
        if not (connection := self._connection) or not connection.connected():
            return None
        age = time.monotonic() - connection.login_began
        return connection if age < connection.login_seconds * _USABLE_SHARE_OF_LOGIN else None

    async def _open(self) -> Connection:
        async with self._opening:
            if connection := self._usable():
                return connection
            if self._connection:
                self._retired.append(self._connection)
                self._connection = None
            try:
                self._connection = await open_connection(self._address, self._options)
            except (OSError, kafka_errors.KafkaError) as error:
                raise kafka_errors.NodeNotReadyError(f"{self}: {error}") from error
            if not self._connection.connected():
                raise kafka_errors.NodeNotReadyError(f"{self} hung up")
            if self._fetches:
                self._connection.receive_in_place()
            return self._connection
