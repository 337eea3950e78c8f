"""Runs the medium and every cell in this thread, with no sockets between them."""

import time

from agents.runtime.cell import PolicyError, hosting
from coordinator.record.recorder import Recorder
from coordinator.running.briefs import make_briefs, make_cells
from coordinator.running.controls import Controls
from coordinator.running.garbage import rare_collections
from coordinator.running.stopping import StopRequest, Watchdog
from coordinator.scenario.setup import make_setup
from medium.medium import Medium
from medium.serving.steering import Steering
from wire.log.events import Note
from wire.messages.radio import Prompt
from wire.messages.session import Ending

REPORT_EVERY = 0.1


def run_in_process(
    recorder: Recorder,
    stop: StopRequest,
    pace: float | None = None,
    controls: Controls | None = None,
) -> Ending:
    scenario = recorder.scenario
    setup = make_setup(scenario)
    medium = Medium(setup)
    steering = Steering(medium, controls.pace if controls else pace, controls is not None)
    with stop.at_once():
        briefs = make_briefs(scenario, setup)
    recorder.begin(briefs)
    cells = make_cells(scenario, briefs)
    watchdog = Watchdog(scenario.timeouts.policy, stop)

    lost: set[int] = set()

    def answer(prompts: dict[int, Prompt]) -> Ending | None:
        for index, prompt in prompts.items():
            if index in lost:
                continue
            try:
                watchdog.busy = prompt
                step = cells[index].answer(prompt)
                watchdog.busy = None
                medium.submit(index, step)
            except PolicyError as error:
                watchdog.busy = None
                lost.add(index)
                medium.logs.add(index, error.log)
                medium.note_unanswered(index, prompt)
                if scenario.spec.on_cell_failure == "fail" or len(lost) == len(cells):
                    return Ending(
                        "failed", f"cell {setup.cells[index]} failed: {error.reason}", index
                    )
                medium.set_lost(index, error.reason)
        return None

    ending, reported_at = None, time.monotonic()
    medium.clock.log(Note(f"starts with {len(cells)} cells"))
    with watchdog.watching(), hosting(cells), rare_collections():
        while not medium.over and not ending:
            prompts = steering.advance() if pace or controls else medium.advance()
            if not prompts and steering.is_waiting:
                time.sleep(0.01)
            failure = answer(prompts)
            ending = stop.ending or failure or recorder.trouble
            if time.monotonic() - reported_at > REPORT_EVERY:
                recorder.add(steering.report())
                if controls and (steer := controls.next_steer(recorder)):
                    steering.take(steer)
                reported_at = time.monotonic()
        if not medium.over:
            answer(medium.stop())
    ending = ending or Ending("complete")
    medium.clock.log(Note(ending.sentence))
    recorder.add(medium.report(ending))
    return ending
