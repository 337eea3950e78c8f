import asyncio

import zmq

from medium.serving.listener import Listener
from wire.messages.session import VERSION, Hello
from wire.transport.codec import encoder


async def test_many_quiet_cells_are_seldom_pinged_and_one_that_leaves_is_still_found():
    address = "ipc://medium"
    with Listener(address, None, print) as listener, zmq.Context() as context:
        context.linger = 0
        cells = [context.socket(zmq.DEALER) for _ in range(200)]
        try:
            for name, cell in enumerate(cells):
                cell.connect(address)
                cell.send(encoder()(Hello(VERSION, str(name))))
            async with asyncio.timeout(30):
                joined = []
                while len(joined) < len(cells):
                    await listener.pause(0.1)
                    joined += listener.receive()
                assert not any(listener.departed() for _ in range(10))
                assert not cells[0].poll(100)
                cells[7].close()
                while "down" not in listener.link_events:
                    await listener.pause(0.1)
            found = []
            for _ in range(5):
                await asyncio.sleep(0.1)
                assert not list(listener.receive())
                found += listener.departed()
            assert set(found) == {"7"}
        finally:
            for cell in cells:
                cell.close()
