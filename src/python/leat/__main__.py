"""The `leat` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs this process's command line, and returns the exit status."""
    # The command handles Ctrl-C itself. Python's handler would hear of it only when the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["leat", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
