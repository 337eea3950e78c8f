"""ZeroMQ sockets for asyncio, set up so that nothing waits for ever or vanishes unnoticed."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from typing import Any, Self

import zmq
from zmq.utils.monitor import parse_monitor_message

from wire.transport.addresses import is_remote
from wire.transport.codec import decode, encoder, reader, unpack
from wire.transport.deadline_clock import DeadlineClock
from wire.transport.keys import Keys

# A setup with long traces is the largest frame. Cells are held to a far lower limit.
MAX_FRAME_BYTES = 2**29
# Seconds of silence after which a peer on another host counts as cut off.
CUT_OFF_AFTER = 6
LINGER_MS = 2000

_HANDSHAKE_FAILED = (
    zmq.EVENT_HANDSHAKE_FAILED_AUTH
    | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
    | zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
)
_EVENTS, _POLLIN, NOBLOCK = zmq.EVENTS, int(zmq.POLLIN), int(zmq.NOBLOCK)

Socket = zmq.Socket[bytes]


class LinkError(ConnectionError):
    """A link could not be made, or was lost. The message is for the user."""


def readable(socket: Socket) -> bool:
    events: Any = socket.get(_EVENTS)
    return bool(events & _POLLIN)


class Endpoint:
    """One socket and its monitor. Waiting never cancels a receive, so it loses no message."""

    def __init__(self, socket_type: int, address: str) -> None:
        self.address, self.encode = address, encoder()
        self.context: zmq.Context[Socket] = zmq.Context()
        self.socket = self.context.socket(socket_type)
        self.socket.linger = LINGER_MS
        self.socket.maxmsgsize = MAX_FRAME_BYTES
        # Each prompt gets one answer, which bounds the queues without a high-water mark.
        self.socket.sndhwm = 0
        self.socket.ipv6 = address.startswith("tcp://[")
        if is_remote(address):
            # Not ZeroMQ's heartbeats: the kernel answers even while a process is stopped.
            self.socket.tcp_keepalive = self.socket.tcp_keepalive_idle = 1
            self.socket.tcp_keepalive_intvl, self.socket.tcp_keepalive_cnt = 1, CUT_OFF_AFTER - 1
            self.socket.tcp_maxrt = CUT_OFF_AFTER * 1000
        # A full monitor would block ZeroMQ's one thread, as when 1,000 cells leave at once.
        self.context.setsockopt(zmq.RCVHWM, 0)
        self._monitor = self.socket.get_monitor_socket(
            _HANDSHAKE_FAILED | zmq.EVENT_DISCONNECTED | zmq.EVENT_HANDSHAKE_SUCCEEDED
        )
        self._loop = asyncio.get_running_loop()
        self._waiter: asyncio.Future[None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._watched: list[Socket] = []
        # What has become of connections: `up`, `down` or `refused`.
        self.link_events: deque[str] = deque()
        self.watch(self.socket, self.stir)
        self.watch(self._monitor, self._read_monitor)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for socket in self._watched:
            self._loop.remove_reader(socket.fileno())
        if self._timer:
            self._timer.cancel()
        self.socket.disable_monitor()
        self.context.destroy()

    def watch(self, socket: Socket, on_news: Callable[[], None]) -> None:
        self._watched.append(socket)
        self._loop.add_reader(socket.fileno(), on_news)
        # Its descriptor signals nothing until the socket has once been found empty.
        on_news()

    def stir(self) -> None:
        """End the current wait."""
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)

    def wait(self, seconds: float) -> Awaitable[None]:
        """Until there may be something to read, and for `seconds` at most.

        ZeroMQ's descriptors signal edges, so the socket must have been found empty since its
        last use. One timer serves many waits, since setting one costs more than a message.
        """
        until = self._loop.time() + seconds
        if not self._timer or until < self._timer.when():
            if self._timer:
                self._timer.cancel()
            self._timer = self._loop.call_at(until, self._ring)
        self._waiter = self._loop.create_future()
        return self._waiter

    def _ring(self) -> None:
        self._timer = None
        self.stir()

    def _read_monitor(self) -> None:
        while readable(self._monitor):
            event = parse_monitor_message(self._monitor.recv_multipart())["event"]
            if event & _HANDSHAKE_FAILED:
                self.link_events.append("refused")
            else:
                self.link_events.append("down" if event == zmq.EVENT_DISCONNECTED else "up")
            self.stir()


class Client(Endpoint):
    """A cell's or the coordinator's connection to the medium."""

    def __init__(self, address: str, keys: Keys | None, join_timeout: float) -> None:
        super().__init__(zmq.DEALER, address)
        self.connected = False
        self._join_timeout = join_timeout
        self._clock = DeadlineClock()
        # Pings must not fill the queue of a cell that waits in a debugger.
        self.socket.rcvhwm = 0
        self._refusals = 0
        if keys:
            self.socket.curve_publickey = keys.public.encode()
            self.socket.curve_secretkey = keys.secret.encode()
            self.socket.curve_serverkey = keys.medium.encode()
        try:
            self.socket.connect(address)
        except zmq.ZMQError as error:
            self.__exit__()
            raise LinkError(f"cannot connect to {address}: {error.strerror}") from None

    def __exit__(self, *_: object) -> None:
        if not self.connected:
            self.socket.linger = 0
        super().__exit__()

    def send(self, message: tuple[Any, ...]) -> None:
        try:
            self.socket.send(self.encode(message), NOBLOCK)
        except zmq.Again:
            pass  # The link is gone, which the next receive reports.

    async def receive(self, expected: Any, seconds: float) -> Any:
        """The next message, or None within `seconds`. Raises LinkError if none ever will."""
        if not readable(self.socket):
            await self._pause(seconds)
            # Frames sent just before a disconnection must be read before it is reported.
            if not readable(self.socket):
                self._check_link()
                return None
        self.connected = True
        return decode(self.socket.recv(), expected)

    async def _pause(self, seconds: float) -> None:
        if not self.link_events:
            await self.wait(seconds if self.connected else min(seconds, 0.2))

    def _check_link(self) -> None:
        """Raises LinkError if no message will ever come. Call it only when none is waiting."""
        while self.link_events:
            event = self.link_events.popleft()
            if event == "up":
                self.connected = True
            elif event == "down" and self.connected:
                self.connected = False
                raise LinkError(f"lost the link to the medium at {self.address}")
            elif event == "refused" and not self.connected:
                self._refusals += 1
        # One failed handshake may be a medium that was just starting or stopping.
        waited = self._clock()
        if not self.connected and self._refusals and waited > 2:
            raise LinkError(
                f"the medium at {self.address} refused the handshake: "
                "give every part its key from the same run, with --keys"
            )
        if not self.connected and 0 < self._join_timeout < waited:
            raise LinkError(
                f"the medium did not answer at {self.address} within {self._join_timeout:g} s"
            )


class Responder(Client):
    """A cell's connection, which hands each message to `handle` straight from the event loop.

    Waking a task for each would take a second turn of the loop.
    """

    def __init__(
        self,
        address: str,
        keys: Keys | None,
        join_timeout: float,
        expected: Any,
        handle: Callable[[Any], None],
    ) -> None:
        super().__init__(address, keys, join_timeout)
        self._read, self._handle = reader(expected), handle
        self._error: Exception | None = None
        self._loop.add_reader(self.socket.fileno(), self._take)

    async def respond(self, seconds: float) -> None:
        """For `seconds` at most. Raises whatever `handle` does, which then gets no more."""
        self._take()
        if not self._error:
            await self._pause(seconds)
            self._take()
        if self._error:
            raise self._error
        self._check_link()

    def _take(self) -> None:
        try:
            while not self._error and readable(self.socket):
                self.connected = True
                self._handle(self._read(unpack(self.socket.recv())))
        except Exception as error:
            self._error = error
            self.stir()
