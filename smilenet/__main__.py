"""The `smilenet` command's entry."""

import os
import signal
import sys
from pathlib import Path


def main() -> None:
    try:
        # The order of a set of text follows this, and Python reads it only as it starts.
        if "PYTHONHASHSEED" not in os.environ:
            os.execve(sys.executable, sys.orig_argv, {**os.environ, "PYTHONHASHSEED": "0"})
        # The matrices here are tiny, and a pool of threads for them only slows the start.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # A container's first process ignores SIGTERM unless it has a handler.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        from coordinator.running.garbage import rare_collections

        with rare_collections():
            from smilenet.commands.app import app

            app(prog_name="smilenet")
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    # `python -m` searches the current folder for modules, and the command itself does not.
    if Path(sys.path[0]) == Path.cwd() != Path(__file__).parent.parent:
        del sys.path[0]
    main()
