"""negotiate: access points think by messages, and move once.

Each cell can forecast its own rate under any plan, from what it hears and has measured. One cell at
a time *leads*: it asks those near it for the `Report`s that their forecasts need, searches for a
better plan, and tells them. That costs no airtime. A cell that has moved, or whose neighbors have,
then measures its rate, and corrects its forecast.

A cell leads only for a while after it has been *stirred* by a change that it noticed itself, and
later only to review its own channel. Another cell's move stirs nobody, so a change cannot spread.
Each move must gain more than the last, and a cell makes only so many, so cells cannot oscillate.

Three tasks share the cell's `State`. The `Driver` alone uses the radio, `Talks` answers neighbors,
and the `Leader` plans.
"""

import asyncio

from agents.policies.negotiate.driver import Driver
from agents.policies.negotiate.leader import Leader
from agents.policies.negotiate.state import State
from agents.policies.negotiate.talks import Talks
from agents.policy import Policy
from agents.traits import Traits


class Negotiate(Policy):
    traits = Traits(leaves_bad_channels=True, seeks_best_plan=True, needs_frames=True)

    async def run(self) -> None:
        state = State(self.radio)
        talks = Talks(self.radio, state)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(Driver(self.radio, state).run())
            tasks.create_task(talks.run())
            tasks.create_task(Leader(self.radio, state, talks).run())
