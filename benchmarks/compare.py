"""The comparison of five electrolytes, as whole commands that share one cache."""

import subprocess
import tempfile
from pathlib import Path

from . import servers
from .report import Result, seconds


def measure() -> list[Result]:
    with tempfile.TemporaryDirectory() as folder:
        variables = servers.environment(Path(folder))

        def compare(time_s: float) -> float:
            command = [servers.SLITPORE, "cell", "compare", "--time", str(time_s)]
            return seconds(lambda: subprocess.run(command, env=variables, capture_output=True, check=True))

        cold_s, again_s, other_s = compare(10), compare(10), compare(3)
    return [
        Result("Five electrolytes, cold", f"{cold_s:.1f} s", "under 30 s", cold_s < 30),
        Result("The same question again", f"{again_s:.1f} s", "under 3 s", again_s < 3),
        Result("Another discharge time, with warm curves", f"{other_s:.1f} s", "under 3 s", other_s < 3),
    ]
