"""The `robnet` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and gives its exit code."""
    # The command has its own answer to Ctrl-C.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["robnet", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
