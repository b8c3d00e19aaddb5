"""Time and memory of whole processes. Works where os.wait4 does: Linux and macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

OMRAT = [str(Path(sys.executable).with_name("omrat"))]


def measure(label: str, command: list[str | Path], runs: int = 5) -> float:
    """Print the median wall and CPU times and the largest process's memory. Return the first."""
    times, cpu, peak = [], [], 0.0
    for _ in range(runs):
        with tempfile.TemporaryFile() as log:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            times.append(time.perf_counter() - start)
            cpu.append(usage.ru_utime + usage.ru_stime)
            if status:
                log.seek(0)
                sys.exit(log.read().decode())
        peak = max(peak, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    median = statistics.median(times)
    print(
        f"{label:46}{median:7.2f} s ({min(times):.2f} to {max(times):.2f})"
        f"{statistics.median(cpu):7.2f} s of CPU{peak:6.0f} MB",
        flush=True,
    )
    return median
