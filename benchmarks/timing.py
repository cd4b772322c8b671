"""Timing and memory helpers. Every figure is a ratio to a peer in the same run."""

import subprocess
import sys
import time


def best_times(*functions, repeats=5):
    """Return each function's shortest time, taking turns so that all meet the same machine."""
    times = [[] for _ in functions]
    for _ in range(repeats):
        for own, function in zip(times, functions, strict=True):
            start = time.perf_counter()
            function()
            own.append(time.perf_counter() - start)
    return [min(own) for own in times]


def in_new_process(setup, statement):
    """Return a statement's seconds, and the bytes by which it raises peak memory. Linux only."""
    script = f"""
import re, time
{setup}
def status(name):
    return 1024 * int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
open("/proc/self/clear_refs", "w").write("5")
before, start = status("VmRSS"), time.perf_counter()
{statement}
print(time.perf_counter() - start, status("VmHWM") - before)
"""
    output = subprocess.run([sys.executable, "-c", script], check=True, stdout=subprocess.PIPE)
    return tuple(map(float, output.stdout.split()[-2:]))
