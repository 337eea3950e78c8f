"""Prints the cell-slots a second of one asyncio ZeroMQ round trip a cell and slot."""

import asyncio
import tempfile
import time
from multiprocessing import get_context

import msgpack
import zmq.asyncio

CELLS, SLOTS = 3, 3000


async def cell(address: str) -> None:
    with zmq.asyncio.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.connect(address)
        for slot in range(SLOTS + 1):
            await socket.send(msgpack.packb({"slot": slot, "channel": 1}))
            msgpack.unpackb(await socket.recv())


async def medium(address: str) -> float:
    with zmq.asyncio.Context() as context, context.socket(zmq.ROUTER) as socket:
        socket.bind(address)
        for slot in range(SLOTS + 1):
            requests = [await socket.recv_multipart() for _ in range(CELLS)]
            if not slot:
                began = time.perf_counter()
            for route, request in requests:
                await socket.send_multipart([route, msgpack.packb(msgpack.unpackb(request))])
        return CELLS * SLOTS / (time.perf_counter() - began)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        address = f"ipc://{folder}/socket"
        for _ in range(CELLS):
            get_context("fork").Process(
                target=lambda: asyncio.run(cell(address)), daemon=True
            ).start()
        print(asyncio.run(medium(address)))
