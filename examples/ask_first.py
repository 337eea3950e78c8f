"""A request-and-acknowledge protocol: a cell takes a channel only if all its neighbors agree."""

import asyncio
from collections import defaultdict
from contextlib import suppress

from smilenet import Policy


class AskFirst(Policy):
    relies_on = ("neighbors",)

    async def run(self):
        self.wanted = None
        self.answers = defaultdict(asyncio.Queue)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self.serve())
            while True:
                search = tasks.create_task(self.find_channel())
                await self.radio.changed()
                search.cancel()
                self.use(None)

    async def serve(self):
        """Answer the neighbors' questions, and pass their answers on to `ask`."""
        radio = self.radio
        while True:
            sender, body, _ = await radio.next_message()
            match body:
                case {"type": "ask", "channel": channel, "id": id} if sender in radio.neighbors:
                    radio.send({"type": "ack", "id": id, "ok": channel != self.wanted}, sender)
                case {"type": "ack", "id": _, "ok": _}:
                    self.answers[sender].put_nowait(body)

    async def find_channel(self):
        radio = self.radio
        radio.report(phase="asking")
        while True:
            for channel in radio.random.sample(radio.allowed, len(radio.allowed)):
                self.wanted = channel
                if all(await asyncio.gather(*(self.ask(n, channel) for n in radio.neighbors))):
                    self.use(channel)
                    radio.report(phase="sending")
                    return
            self.wanted = None
            await asyncio.sleep(radio.random.uniform(0.1, 2))

    async def ask(self, neighbor, channel):
        """Repeat the question until it is answered. No id is used twice, even after a restart."""
        storage = self.radio.storage
        id = storage["id"] = storage.get("id", 0) + 1
        while True:
            self.radio.send({"type": "ask", "channel": channel, "id": id}, neighbor)
            with suppress(TimeoutError):
                async with asyncio.timeout(0.1):
                    while True:
                        answer = await self.answers[neighbor].get()
                        if answer["id"] == id:
                            return answer["ok"]

    def use(self, channel):
        self.wanted = channel
        self.radio.tune(channel)
        self.radio.commit(channel)
