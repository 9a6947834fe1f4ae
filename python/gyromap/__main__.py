"""The command `gyromap`, which hands over to the program that the wheel holds."""

import os
import signal
import sys

from ._library import announce_nvrtc, packaged


def main() -> None:
    program = packaged("bin/gyromap")
    if not program:
        sys.exit("gyromap: this copy of the package lacks the command; install it with pip")
    announce_nvrtc()
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # which Python ignores, and exec would pass on
    os.execv(program, ["gyromap", *sys.argv[1:]])


if __name__ == "__main__":
    main()
