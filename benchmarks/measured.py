"""Runs the command line, then prints the peak megabytes of its largest process."""

import re
import resource
import sys
from pathlib import Path

from capledger.__main__ import main

if __name__ == "__main__":
    try:
        main()
    finally:
        # getrusage would count the memory of the benchmark that started this process.
        own = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
        print(max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024, file=sys.stderr)
