"""The peak memory of this process alone."""

import sys
from pathlib import Path
lazy import resource  # Windows has none, and the tests import the benchmarks


def own_peak_mb() -> float:
    """On Linux, ru_maxrss starts at the peak of the process that started this one; VmHWM does not."""
    if sys.platform == "linux":
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
