"""The `greenhaul` command."""

import signal
import sys

from ._native import run_command_line


def main() -> int:
    # The command has its own way with Ctrl-C: a search gives its best plan so far.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command_line(["greenhaul", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
