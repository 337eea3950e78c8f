"""A cell that uses only ZeroMQ and msgpack, as one in any language would.

Usage: python foreign_cell.py NAME [ADDRESS]. It samples every channel, and keeps the best one on
which it is left in peace.
"""

import sys

import msgpack
import zmq


def policy(channels):
    """Yields steps, and is sent what came of each."""
    worth = {}
    for channel in range(1, channels + 1):
        seen = yield {"action": {"kind": "transmit", "channel": channel, "slots": 500}}
        worth[channel] = seen["total"] / max(1, seen["samples"])
    while True:
        for channel in sorted(worth, key=worth.get, reverse=True):
            use = {"kind": "transmit", "channel": channel, "slots": None, "wake": ["collision"]}
            commit = {"kind": "commit", "channel": channel, "estimate": worth[channel]}
            yield {"action": use, "effects": [commit]}


def main(name, address="tcp://127.0.0.1:7450"):
    socket = zmq.Context().socket(zmq.DEALER)
    socket.linger = 0
    socket.connect(address)
    socket.send(msgpack.packb({"kind": "hello", "version": 1, "name": name}))
    # The medium pings twice a second, so a long silence means that it is gone.
    while socket.poll(60_000):
        message = msgpack.unpackb(socket.recv())
        kind, step = message["kind"], None
        if kind == "welcome":
            channels = message["brief"]["constants"]["channels"]
        elif kind == "start":
            steps = policy(channels)
            step = next(steps)
        elif kind == "seen":
            step = steps.send(message)
        elif kind == "stop":
            step = {"action": None}
        elif kind in ("bye", "refused"):
            return message["reason"] or 0
        if step:
            socket.send(msgpack.packb({"kind": "step", **step}))
    return "the medium does not answer"


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
