"""Whether real sets keep their counts when something changes that should not matter."""

import warnings
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from skimu import RepSegmenter

from .data import load, squat_sets

SETS = ("squat_technique", "curl_exertion", "rehab_exercises", "wrist_counts")
COLUMNS = ["data", "row", "change", "before", "after", "warned"]


def inertial(recording):
    return recording.select([c for c in recording.channels if "_mag_" not in c])


def by_quantity(recording, acc, gyr):
    return np.array([gyr if "_gyr_" in name else acc for name in recording.channels])


def at_rate(recording, rng=None, hz=None):
    ratio = Fraction(hz / recording.rate_hz).limit_denominator(50)
    data = resample_poly(recording.data, ratio.numerator, ratio.denominator, padtype="line")
    return recording.replace(data, rate_hz=float(recording.rate_hz * ratio))


def at_tempo(recording, rng, times):
    """Acceleration keeps its size, which is right for gravity and only rough for the rest."""
    data = recording.data * by_quantity(recording, 1, times)
    return recording.replace(data, rate_hz=recording.rate_hz * times)


def turned(recording, turns):
    frame = recording.to_frame()
    for name in recording.channels[::3]:
        axes = [name[:-1] + axis for axis in "xyz"]
        frame[axes] = turns[name[:-6]].apply(frame[axes].to_numpy(copy=True))
    return recording.replace(frame[list(recording.channels)].to_numpy())


def remounted(recording, rng):
    return turned(recording, {s: Rotation.from_quat(rng.normal(size=4)) for s in recording.sensors})


def noisy(recording, rng):
    noise = rng.normal(size=recording.data.shape) * by_quantity(recording, 0.5, 0.05)
    return recording.replace(recording.data + noise)


def biased(recording, rng):
    bias = rng.uniform(-1, 1, len(recording.channels)) * by_quantity(recording, 1, np.radians(15))
    return recording.replace(recording.data + bias)


def clipped(recording, rng):
    limit = by_quantity(recording, 2 * 9.81, np.radians(250))
    return recording.replace(np.clip(recording.data, -limit, limit))


def without_a_sensor(recording, rng):
    if len(recording.sensors) > 1:
        return recording.select([f"{s}_*" for s in rng.permutation(recording.sensors)[1:]])
    return None


def only(recording, rng, quantity):
    names = [c for c in recording.channels if f"_{quantity}_" in c]
    return recording.select(names) if 0 < len(names) < len(recording.channels) else None


def ends_of(recording):
    """Return what the sensors would read at rest, in the first and in the last posture."""
    n = round(0.1 * recording.rate_hz)
    ends = np.array([recording.data[:n].mean(axis=0), recording.data[-n:].mean(axis=0)])
    return np.where(by_quantity(recording, True, False), ends, recording.data.mean(axis=0))


def with_rest(recording, rng):
    size = round(20 * recording.rate_hz), len(recording.channels)
    before, after = (
        end + rng.normal(size=size) * by_quantity(recording, 0.03, 0.005)
        for end in ends_of(recording)
    )
    return recording.replace(np.vstack([before, recording.data, after]))


def with_holds(recording, rng):
    """Stop for 3 s at the turning point of every third repetition."""
    with warnings.catch_warnings(action="ignore"):
        turns = RepSegmenter().rep_table(recording)["turn_s"].to_numpy()[2::3]
    parts = np.split(recording.data, (turns * recording.rate_hz).astype(int))
    size = round(3 * recording.rate_hz), len(recording.channels)
    is_acc, pieces = by_quantity(recording, True, False), []
    for before, after in pairwise(parts):
        n = round(0.25 * recording.rate_hz)
        posture = np.vstack([before[-n:], after[:n]]).mean(axis=0)
        still = np.where(is_acc, posture, recording.data.mean(axis=0))
        pieces += [before, still + rng.normal(size=size) * by_quantity(recording, 0.05, 0.005)]
    return recording.replace(np.vstack([*pieces, parts[-1]]))


@cache
def walks():
    trials = load("gait_lab").query("kind != 'run'")["recording"]
    return [walk for walk in trials if len(walk.sensors) == 5]


def walking(recording, rng, end):
    """Return another person's walk, with each sensor standing as the recording's own does."""
    walk = at_rate(walks()[rng.integers(len(walks()))], hz=recording.rate_hz)
    worn = ["pelvis", "right_thigh", "right_shank", "left_thigh", "left_shank"]
    names = dict(zip(recording.sensors, worn, strict=False))
    data = walk.get([names[c[:-6]] + c[-6:] for c in recording.channels])
    walk, posture = recording.replace(data), recording.replace([end])
    turns = {
        s: Rotation.align_vectors(*(r.vectors(s, "acc").mean(axis=0) for r in (posture, walk)))[0]
        for s in recording.sensors
    }
    return turned(walk, turns).data


def with_walking(recording, rng):
    before, after = (
        [walking(recording, rng, end) for _ in range(rng.integers(1, 4))]
        for end in ends_of(recording)
    )
    return recording.replace(np.vstack([*before, recording.data, *after]))


CHANGES = {
    "20 Hz": partial(at_rate, hz=20),
    "200 Hz": partial(at_rate, hz=200),
    "0.7 times the tempo": partial(at_tempo, times=0.7),
    "1.4 times the tempo": partial(at_tempo, times=1.4),
    "sensors turned": remounted,
    "noise": noisy,
    "bias": biased,
    "clipping": clipped,
    "a sensor missing": without_a_sensor,
    "no gyroscopes": partial(only, quantity="acc"),
    "no accelerometers": partial(only, quantity="gyr"),
    "holds in it": with_holds,
    "rest around it": with_rest,
    "walking around it": with_walking,
}


def count(recording):
    """Return the count, and whether it came with a warning."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return len(RepSegmenter().transform(recording)["reps"][0]), bool(caught)


def outcomes(name, changes=CHANGES, seed=0):
    rows, sets = [], squat_sets() if name == "squat_technique" else load(name)
    for i, recording in enumerate(map(inertial, sets["recording"])):
        before = count(recording)[0]
        for what, change in changes.items():
            if (changed := change(recording, np.random.default_rng([seed, i]))) is not None:
                rows.append((name, i, what, before, *count(changed)))
    return pd.DataFrame(rows, columns=COLUMNS)


def joined(first, second, rng):
    """Return both, with 30 s of rest in which the posture changes from one's to the other's."""
    second = at_rate(second, hz=first.rate_hz)
    ends = np.array([ends_of(first)[1], ends_of(second)[0]])
    share = np.clip(np.arange(-14, 16, 1 / first.rate_hz) / 2, 0, 1)[:, None]
    rest = ends[0] + share * (ends[1] - ends[0])
    rest += rng.normal(size=rest.shape) * by_quantity(first, 0.03, 0.005)
    return first.replace(np.vstack([first.data, rest, second.data]))


def two_exercises(seed=0):
    """Count each person's gym sets in pairs, which should give the sum of their own counts."""
    rows, rng = [], np.random.default_rng(seed)
    for _, own in load("wrist_counts").groupby("subject")["recording"]:
        for i, first, second in zip(own.index[::2], own[::2], own[1::2], strict=False):
            before = count(first)[0] + count(second)[0]
            rows.append(("wrist_counts", i, "pairs", before, *count(joined(first, second, rng))))
    return pd.DataFrame(rows, columns=COLUMNS)


def with_pulses(recording, rng):
    """Add 3 to 8 of its own repetitions, made quick and shallow. Return the true count too."""
    rate_hz, is_acc = recording.rate_hz, by_quantity(recording, True, False)
    reps = RepSegmenter().transform(recording)["reps"][0]
    n = min(rng.integers(3, 9), len(reps) - 2)
    part = recording.crop(reps[1, 0], reps[n, 1])
    times = part.duration_s / n / rng.uniform(0.7, 1.4)
    quick = at_rate(at_tempo(part, None, times), hz=rate_hz)
    done = recording.crop(0, reps[-1, 1])
    here = np.where(is_acc, ends_of(done)[1], 0)
    pulses = here + rng.uniform(0.2, 0.6) * (quick.data - ends_of(quick)[0])
    before, after = (
        here + rng.normal(size=(round(s * rate_hz), len(here))) * np.where(is_acc, 0.03, 0.005)
        for s in (rng.choice([0, 0, 3, 15]), 3)
    )
    return recording.replace(np.vstack([done.data, before, pulses, after])), len(reps) + n


def quick_sets(seed=0):
    rows = []
    for name in ("squat_technique", "curl_exertion", "wrist_counts"):
        sets = squat_sets() if name == "squat_technique" else load(name)
        for i, recording in enumerate(map(inertial, sets["recording"])):
            found, warned = count(recording)
            if found > 5 and not warned:
                changed, true = with_pulses(recording, np.random.default_rng([seed, i]))
                rows.append((name, i, "pulses", true, *count(changed)))
    return pd.DataFrame(rows, columns=COLUMNS)


def summary(table, by):
    off = (table["after"] - table["before"]).abs()
    kinds = {"sets": 1, "same": off == 0, "one_off": off == 1}
    kinds |= {"further_warned": (off > 1) & table["warned"]}
    kinds |= {"further_silent": (off > 1) & ~table["warned"]}
    return table.assign(**kinds).groupby(by, sort=False)[list(kinds)].sum()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    table = pd.concat(map(outcomes, SETS), ignore_index=True)
    print(summary(table, ["data", "change"]).to_string(), summary(table, "data"), sep="\n")
    print(summary(two_exercises(), "change"), summary(quick_sets(), "data"), sep="\n")
