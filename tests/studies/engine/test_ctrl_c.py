"""Ctrl-C may come between any two steps of the thread that hands out the points."""

import sys
import threading
from itertools import count

from studies._engine.local import Processes
from studies._engine.pool import Chunk
from studies._engine.worker import Worker


def interrupt_at(step):
    """Python raises KeyboardInterrupt as a function starts, or as a built-in one returns."""
    steps = count()

    def profile(frame, event, argument):
        if event in ("call", "c_return") and next(steps) == step:
            raise KeyboardInterrupt

    sys.setprofile(profile)


def run_and_close(step, endings):
    pool, chunks = Processes(None, 2, None), [Chunk([row], [{}], "responses") for row in range(6)]
    try:
        interrupt_at(step)
        ending = sorted(chunk.rows[0] for chunk, _ in pool.run(iter(chunks)))
        sys.setprofile(None)
    except KeyboardInterrupt:
        ending = "stopped"
    pool.close()
    endings.append(ending)


def test_a_pool_closes_wherever_ctrl_c_lands(monkeypatch):
    monkeypatch.setattr(Worker, "run", lambda *_: [])
    endings = []
    while not endings or endings[-1] == "stopped":
        step = len(endings)
        (thread := threading.Thread(target=run_and_close, args=(step, endings), daemon=True)).start()
        thread.join(60)
        assert len(endings) == step + 1, f"it hangs or fails after Ctrl-C at step {step}"
    assert (endings[0], endings[-1]) == ("stopped", [0, 1, 2, 3, 4, 5])
