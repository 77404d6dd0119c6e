"""The programs that come with the package."""

import signal
import sys
from importlib.util import find_spec

from . import _native


def main() -> None:
    # The program handles Ctrl-C itself, and Python's handler would never get to run.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.main(["isat3", *sys.argv[1:]])


def distributed() -> None:
    if find_spec("distributed") is None:
        sys.exit("isat3: this needs Dask: pip install 'isat3[distributed]'")
    from .distributed._command import run

    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()
