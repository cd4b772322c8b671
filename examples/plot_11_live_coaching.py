"""
Can it say when I am deep enough?
=================================

A simulated set is replayed in real time, ten samples at a push.
"""

import time

import matplotlib.pyplot as plt
import numpy as np

from skimu.datasets import make_squats
from skimu.live import KneeGoniometer, SquatCoach

recording = make_squats(1, n_sets=1, n_reps=4, rate_hz=100, random_state=3).sets["recording"][0]
coach = SquatCoach(recording.channels, recording.rate_hz, target_rom_deg=75)
goniometer = KneeGoniometer(recording.channels, recording.rate_hz)

events, knee, started = [], [], time.monotonic()
for first in range(0, recording.n_samples, 10):
    chunk = recording.data[first : first + 10]
    time.sleep(max(0, started + (first + 10) / recording.rate_hz - time.monotonic()))
    knee.extend(goniometer.push(chunk))
    for event in coach.push(chunk):
        events.append(event)
        print(f"{event.time_s:5.2f} s  {event.kind:14} {event.thigh_rom_deg:.0f}°")

time_s = np.arange(len(knee)) / recording.rate_hz
_, ax = plt.subplots(figsize=(8, 3.4), layout="constrained")
ax.plot(time_s, knee, color="0.4")
for kind, mark in {
    "rep_started": ">",
    "depth_reached": "o",
    "depth_missed": "X",
    "rep_finished": "s",
}.items():
    times = [event.time_s for event in events if event.kind == kind]
    ax.plot(times, np.interp(times, time_s, knee), mark, label=kind.replace("_", " "))
ax.set(xlabel="Time (s)", ylabel="Knee flexion (°)", title="Live events (simulated)")
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
plt.show()
