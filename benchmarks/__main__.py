"""`python -m benchmarks [NAME...]` prints a table of measurements, on one BLAS thread with an empty cache."""

import importlib
import os
import sys
import tempfile

NAMES = (
    "solver",
    "carbon",
    "dashboard",
    "preview",
    "jobs",
    "transient",
    "figures",
    "electrode",
    "cell",
    "compare",
    "measured",
    "analysis",
    "study",
    "calibration",
)

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory(prefix="slitpore-bench-", ignore_cleanup_errors=True) as folder:
        os.environ["SLITPORE_CACHE_DIR"] = folder
        print("| measure | result | target |\n| --- | --- | --- |")
        for name in sys.argv[1:] or NAMES:
            for result in importlib.import_module(f"benchmarks.{name}").measure():
                print(result, flush=True)
