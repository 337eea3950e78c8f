"""Every prompt that a cell got and its every answer: the run's digest, and replay's input."""

from hashlib import blake2b

import msgpack

from wire.messages.radio import Prompt, Step
from wire.messages.traffic import PacketCounts

# A per-slot policy would otherwise fill the disk. The digest still covers everything.
KEPT_BYTES_PER_CELL = 8 * 2**20


class Transcripts:
    def __init__(self, names: tuple[str, ...], keep: bool) -> None:
        self._names = names
        self._pack = msgpack.Packer().pack
        # Each gathers its cell's rows, which is quicker than to make bytes of every row.
        self._fresh = [msgpack.Packer(autoreset=False, buf_size=256) for _ in names]
        self._hashes = [blake2b(self._pack(name), digest_size=16) for name in names]
        self._room = [KEPT_BYTES_PER_CELL if keep else 0] * len(names)

    def add(self, cell: int, prompt: Prompt, step: Step | None) -> None:
        """A prompt that got no answer is kept too, so that replay meets the failure."""
        self._fresh[cell].pack((prompt, step.action, step.effects) if step else (prompt,))

    def take(self) -> dict[str, bytes]:
        kept = {}
        for cell, fresh in enumerate(self._fresh):
            if not (rows := fresh.bytes()):
                continue
            fresh.reset()
            self._hashes[cell].update(rows)
            if room := self._room[cell]:
                kept[self._names[cell]] = rows[:room]
                self._room[cell] = max(0, room - len(rows))
        return kept

    def digest(self, earned: float, packets: tuple[PacketCounts, ...]) -> str:
        """Covers what has been taken. The totals stand for the stretches that the end cut off."""
        whole = blake2b(self._pack((earned, packets)), digest_size=16)
        for part in self._hashes:
            whole.update(part.digest())
        return whole.hexdigest()
