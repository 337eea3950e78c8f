"""A protocol that survives every fault but the loss of the common clock.

A cell claims its best channel that no neighbor claims with a higher bid. It repeats its claim to
each neighbor until that one has answered it. The tests plant bugs in copies of it.
"""

from smilenet import Policy


class Claims(Policy):
    # Its stamps begin with the slot at which it started.
    relies_on = ("clock",)

    async def run(self):
        radio = self.radio
        self.bids = {channel: (await radio.transmit(channel)).total for channel in radio.channels}
        self.stamp, self.channel, self.heard = [radio.slot, 0], None, {}
        self.owed, self.tries, listed, due = set(), 0, (), 0
        while True:
            self.read()
            if radio.neighbors != listed:
                self.owed.update(radio.neighbors)
            if (choice := self.choose()) != self.channel:
                self.channel, self.stamp = choice, [self.stamp[0], self.stamp[1] + 1]
                self.owed, self.tries, due = set(radio.neighbors), 0, 0
            listed = radio.neighbors
            self.owed &= set(listed)
            if self.owed and radio.slot >= due:
                self.tries, due = self.tries + 1, radio.slot + 2 * radio.constants.message_delay + 8
                claim = {"stamp": self.stamp, "on": self.channel, "at": self.bids.get(self.channel)}
                for name in sorted(self.owed):
                    radio.send(claim, name)
            wait = due - radio.slot if self.owed else None
            await radio.transmit(self.channel, wait, wake=("message", "neighbors"))

    def read(self):
        for sender, body, _ in self.radio.receive():
            last = self.heard.get(sender)
            if "got" in body:
                is_same_life = last and last["stamp"][0] == body["boot"]
                if body["got"] == self.stamp and is_same_life:
                    self.owed.discard(sender)
                continue
            if not last or body["stamp"][0] > last["stamp"][0]:
                self.owed.add(sender)
            if not last or body["stamp"] > last["stamp"]:
                self.heard[sender] = body
            if sender in self.radio.neighbors:
                self.radio.send({"got": body["stamp"], "boot": self.stamp[0]}, sender)

    def choose(self):
        radio = self.radio
        rivals = [(name, claim) for name, claim in self.heard.items() if name in radio.neighbors]
        for channel in sorted(self.bids, key=self.bids.get, reverse=True):
            ours = self.bids[channel], radio.name
            if all(claim["on"] != channel or (claim["at"], name) < ours for name, claim in rivals):
                return channel
        return None
