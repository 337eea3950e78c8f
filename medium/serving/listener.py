"""The medium's listening socket: who may connect, who is who, and what is refused."""

import asyncio
import errno
from collections.abc import Callable, Iterator
from typing import Any

import zmq
from zmq.utils import z85

from wire.messages.radio import Step
from wire.messages.session import (
    MAX_CELL_FRAME_BYTES,
    VERSION,
    Ending,
    Exited,
    Failure,
    Hello,
    Launch,
    Ping,
    Refused,
)
from wire.messages.steering import Steer
from wire.transport.codec import MalformedError, decode
from wire.transport.keys import Keys
from wire.transport.sockets import NOBLOCK, Endpoint, LinkError, readable

COORDINATOR = None
# A cell's name, or COORDINATOR.
Peer = str | None

_FROM_CELL = Step | Failure
_FROM_COORDINATOR = Launch | Ending | Exited | Steer
_MORE = int(zmq.SNDMORE) | NOBLOCK
_MOST_NOTES = 1000
_WARY_LOOKS, _PINGS_A_LOOK = 4, 10


class Listener(Endpoint):
    def __init__(self, address: str, keys: Keys | None, note: Callable[[str], None]) -> None:
        super().__init__(zmq.ROUTER, address)
        self._keys, self._write_note, self._notes = keys, note, 0
        self._routes: dict[Peer, bytes] = {}
        self._peers: dict[bytes, Peer] = {}
        # The looks for departed peers since a connection last closed.
        self._calm = _WARY_LOOKS
        self.socket.router_mandatory = True
        self.socket.backlog = 4096
        self._zap = None
        if keys:
            # ZeroMQ asks this socket about each public key that connects (RFC 27).
            self._zap = self.context.socket(zmq.REP)
            self._zap.bind("inproc://zeromq.zap.01")
            self.watch(self._zap, self._answer_zap)
            self.socket.curve_secretkey = keys.secret.encode()
            self.socket.curve_server = True
        try:
            self.socket.bind(address)
        except zmq.ZMQError as error:
            self.__exit__()
            cause = "the port is in use" if error.errno == errno.EADDRINUSE else error.strerror
            raise LinkError(f"the medium cannot listen on {address}: {cause}") from None

    def has(self, peer: Peer) -> bool:
        return peer in self._routes

    def send(self, peer: Peer, message: tuple[Any, ...]) -> bool:
        """False if the peer has gone."""
        return peer in self._routes and self._send(self._routes[peer], message)

    def refuse(self, peer: Peer, reason: str) -> None:
        self._refuse(self._routes[peer], _title(peer), reason)

    def forget(self, peer: Peer) -> None:
        if peer in self._routes:
            del self._peers[self._routes.pop(peer)]

    def departed(self) -> list[Peer]:
        """Peers whose connection has closed. They are not yet forgotten."""
        if "refused" in self.link_events:
            self._note("refused a peer without a key of this run")
        self._calm = 0 if "down" in self.link_events else self._calm + 1
        self.link_events.clear()
        # Only a failed ping says who has gone, and pings wake every cell. So a large run sends
        # them for a while after some connection has closed, and otherwise seldom.
        if self._calm > _WARY_LOOKS and self._calm % (1 + len(self._routes) // _PINGS_A_LOOK):
            return []
        return [peer for peer in self._routes if not self.send(peer, Ping())]

    async def pause(self, seconds: float) -> None:
        """Until there may be something to receive. Signals and handshakes get their turn too."""
        await (asyncio.sleep(0) if readable(self.socket) else self.wait(seconds))

    def receive(self) -> Iterator[tuple[Peer, Any]]:
        """The well-formed messages that are waiting. A Hello means that the peer has joined."""
        for _ in range(1000):
            if not readable(self.socket):
                return
            route = self.socket.recv()
            frame = self.socket.recv(copy=False)
            try:
                if frame.more:
                    self.socket.recv_multipart()
                    raise MalformedError("a message is one frame")
                if route in self._peers:
                    yield self._peers[route], self._read(self._peers[route], frame)
                else:
                    yield from self._greet(route, frame)
            except MalformedError as error:
                who = _title(self._peers[route]) if route in self._peers else "a peer"
                self._refuse(route, who, f"malformed frame: {error}")

    def _read(self, peer: Peer, frame: zmq.Frame) -> Any:
        # A peer can choose its routing id, so that alone proves nothing.
        if self._keys and self._owner(frame) != peer:
            raise MalformedError("it was sent with another part's key")
        if peer is COORDINATOR:
            return decode(frame.bytes, _FROM_COORDINATOR)
        return decode(_within_limit(frame), _FROM_CELL)

    def _greet(self, route: bytes, frame: zmq.Frame) -> Iterator[tuple[Peer, Hello]]:
        hello: Hello = decode(_within_limit(frame), Hello)
        peer, who = hello.name, _title(hello.name)
        if hello.version != VERSION:
            reason = f"it speaks protocol version {hello.version}, and the medium {VERSION}"
        elif self._keys and self._owner(frame) != peer:
            reason = f"its key belongs to {_title(self._owner(frame))}"
        elif self.send(peer, Ping()):
            reason = f"{who} has already joined"
        else:
            self.forget(peer)
            self._routes[peer], self._peers[route] = route, peer
            yield peer, hello
            return
        self._refuse(route, who, reason)

    def _owner(self, frame: Any) -> Peer:
        assert self._keys
        return self._keys.peers[frame.get("User-Id")]

    def _answer_zap(self) -> None:
        while self._zap and self._keys and readable(self._zap):
            version, request, *_, key = self._zap.recv_multipart()
            public = z85.encode(key) if len(key) == 32 else b""
            status = b"200" if public.decode() in self._keys.peers else b"400"
            self._zap.send_multipart([version, request, status, b"", public, b""])

    def _refuse(self, route: bytes, who: str, reason: str) -> None:
        self._note(f"refused {who}: {reason}")
        self._send(route, Refused(reason))

    def _note(self, text: str) -> None:
        self._notes += 1
        if self._notes <= _MOST_NOTES:
            self._write_note(text if self._notes < _MOST_NOTES else "logs no more refusals")

    def _send(self, route: bytes, message: tuple[Any, ...]) -> bool:
        frame = self.encode(message)
        try:
            self.socket.send(route, _MORE)
            self.socket.send(frame, NOBLOCK)
        except zmq.ZMQError:
            return False
        return True


def _within_limit(frame: zmq.Frame) -> bytes:
    if len(frame) > MAX_CELL_FRAME_BYTES:
        raise MalformedError(f"{len(frame):,} bytes is over the limit of {MAX_CELL_FRAME_BYTES:,}")
    return frame.bytes


def _title(peer: Peer) -> str:
    return "the coordinator" if peer is COORDINATOR else f"cell {peer[:200]}"
