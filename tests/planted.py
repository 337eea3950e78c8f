"""Copies of the sound protocol with one bug each, and what it takes for that bug to show."""

from pathlib import Path
from typing import NamedTuple

SOUND = Path(__file__).with_name("sound_protocol.py")


class Bug(NamedTuple):
    """A shrunk case must have one of the faults in `needs`, if any, and break one of `rules`."""

    old: str
    new: str
    needs: str
    rules: str = "collides silent"


BUGS = {
    "a restarted cell's claims look old": Bug(
        'body["stamp"] > last["stamp"]:\n                self.heard[sender] = body',
        'body["stamp"][1] >= last["stamp"][1]:\n                self.heard[sender] = body\n'
        "            else:\n"
        '                last["stamp"][0] = max(last["stamp"][0], body["stamp"][0])',
        "restart join",
    ),
    "it gives up during a long cut": Bug(
        "self.owed &= set(listed)", "self.owed &= set(listed if self.tries < 150 else ())", "cut"
    ),
    "a second answer is taken for another neighbor's": Bug(
        "self.owed.discard(sender)",
        "self.owed.discard(sender if sender in self.owed else min(self.owed, default=0))",
        "duplication delay loss cut restart",
    ),
    "a message that comes twice is an error": Bug(
        "        for sender, body, _ in self.radio.receive():\n",
        "        mail = self.radio.receive()\n"
        '        claims = [(m.sender, *m.body["stamp"]) for m in mail if "stamp" in m.body]\n'
        "        assert len(set(claims)) == len(claims)\n"
        "        for sender, body, _ in mail:\n",
        "duplication reordering delay",
        "raises",
    ),
    "a late neighbor is told nothing": Bug(
        "if radio.neighbors != listed:", "if not due:", "add_edge join"
    ),
    "a departed neighbor keeps its channel": Bug(
        " in self.heard.items() if name in radio.neighbors]",
        " in self.heard.items()]",
        "leave crash remove_edge",
        "silent",
    ),
    "it answers a neighbor that has gone": Bug(
        "if sender in self.radio.neighbors:", "if True:", "leave crash remove_edge", "raises"
    ),
    "an old claim replaces a newer one": Bug(
        'if not last or body["stamp"] > last["stamp"]:',
        'if not last or body["stamp"][0] >= last["stamp"][0]:',
        "reordering",
    ),
    "an old answer counts for a new claim": Bug(
        'body["got"] == self.stamp and is_same_life', "is_same_life", "loss cut reordering restart"
    ),
    "equal bids both win": Bug(
        '(claim["at"], name) < ours', 'claim["at"] <= ours[0]', "ties", "collides"
    ),
    "it spins when no channel is left": Bug(
        "        return None\n", "        while True:\n            pass\n", "few_channels", "hangs"
    ),
    "it draws from Python's own generator": Bug(
        "message_delay + 8",
        'message_delay + __import__("random").randint(8, 99)',
        "",
        "unrepeatable",
    ),
    "answers are answered twice": Bug(
        "                continue\n",
        "                for _ in range(2 * (sender in self.radio.neighbors)):\n"
        "                    self.radio.send(body, sender)\n                continue\n",
        "",
        "floods",
    ),
}


def plant(name, path="planted.py"):
    text, bug = SOUND.read_text(), BUGS[name]
    assert text.count(bug.old) == 1
    Path(path).write_text(text.replace(bug.old, bug.new))
    return f"{path}:Claims"
