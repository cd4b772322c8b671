"""One simulated recording, written out as each device would. All fixtures come from here."""

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from skimu.datasets import make_squats

_SET = make_squats(
    1, n_sets=1, n_reps=1, sensors=["left_thigh"], rate_hz=50, random_state=0
).sets.iloc[0]
N = 120
ACC, GYR, MAG = np.hsplit(_SET.recording.data[100 : 100 + N], 3)
QUAT = _SET.truth.data[100 : 100 + N, :4]
TURN = Rotation.from_quat(np.roll(QUAT, -1, axis=1))
TRUTH = {"acc": ACC, "gyr": GYR, "mag": MAG, "quat": QUAT, "euler": TURN.as_euler("xyz")}
TRUTH["freeacc"] = ACC - TURN.inv().apply([0, 0, 9.80665])
G, DPS, EULER = ACC / 9.80665, np.degrees(GYR), np.degrees(TRUTH["euler"])
COUNT = np.arange(N)
SECONDS, UNIX_MS = COUNT / 50, 1_700_000_000_000 + 20 * COUNT
DATES = pd.to_datetime(UNIX_MS, unit="ms")


def table(header, *columns, sep=",", end=""):
    """Lines of header, with | for the separator, and then the rows."""
    frame = pd.concat([pd.DataFrame(column) for column in columns], axis=1)
    rows = frame.to_csv(sep=sep, header=False, index=False, float_format="%.7f").splitlines()
    return "".join(
        f"{line}\n"
        for line in [*header.replace("|", sep).splitlines(), *(row + end for row in rows)]
    )


def xyz(*patterns, axes="XYZ"):
    return "|".join(pattern.format(axis) for pattern in patterns for axis in axes)


_SHIMMER = xyz("Low Noise Accelerometer {}", "Gyroscope {}")
_BANNER = "--- Data File Created By ActiGraph GT3X+ date format d/M/yyyy at 50 Hz ---\nEpoch Period (hh:mm:ss) 00:00:00\n-----\n"
_XIO = xyz("Gyroscope {} (deg/s)", "Accelerometer {} (g)")
_LOGGER = "time|seconds_elapsed|z|y|x"

# Name: (files, the quantities expected).
EXPORTS = {
    "consensys": (
        table(
            f'"sep=;"\nMy_A_1_TimestampSync_Unix_CAL|{xyz("My_A_1_Accel_WR_{}_CAL", "My_A_1_Accel_LN_{}_CAL", "My_A_1_Gyro_{}_CAL")}|\n'
            f"ms|{xyz('m/(s^2)', 'm/(s^2)', 'deg/s')}|",
            *(UNIX_MS, ACC + 2, ACC, DPS),
            sep=";",
            end=";",
        ),
        "acc gyr",
    ),
    "shimmer": (
        table(
            f"Time Stamp|{_SHIMMER}|{xyz('Quaternion {}', axes='0123')}\nRAW{'|CAL' * 10}\n"
            f"no units|{xyz('m/(sec^2)*', 'deg/sec*')}{'|no units' * 4}",
            *((60000 + COUNT * 655.36) % 2**16, ACC, DPS, QUAT),
            sep="\t",
        ),
        "acc gyr quat",
    ),
    "mtx_euler": (
        table(
            "// Start Time: 0\n// Sample rate: 50.0Hz\nCounter|Roll|Pitch|Yaw",
            (65500 + COUNT) % 2**16,
            EULER,
            sep="\t",
            end="\t",
        ),
        "euler",
    ),
    "mt_2019": (
        table(
            "// General "
            f"information:\nPacketCounter|SampleTimeFine|{xyz('Acc_{}', 'Gyr_{}')}|{xyz('OriInc_q{}', axes='0123')}|"
            + xyz("Mat[{}][1]", "Mat[{}][2]", "Mat[{}][3]", axes="123"),
            *(COUNT, (863_990_000 + 200 * COUNT) % 864_000_000, ACC, GYR, QUAT[::-1]),
            TURN.as_matrix().transpose(0, 2, 1).reshape(N, 9),
        ),
        "acc gyr quat",
    ),
    "dot": (
        table(
            "sep=,\nSyncStatus:|Synced\nOutputRate:|50Hz\n© "
            f"2005-2024\n\nPacketCounter|SampleTimeFine|{xyz('Euler_{}', 'FreeAcc_{}', 'Gyr_{}')}",
            *(COUNT, (2**32 - 10**6 + 20000 * COUNT) % 2**32, EULER, TRUTH["freeacc"], DPS),
        ),
        "freeacc gyr euler",
    ),
    "yost": (
        table(
            f' # Data format: "%int(ChipTimeUS)|{xyz("%float(CorrectedGyro{})", "%float(RawAccel{})")}"',
            20000 * COUNT,
            GYR,
            G,
        ),
        "acc gyr",
    ),
    "mbientlab": (
        {
            f"a_2023-11-14T22.13.20.000_E085FC57C781_{name}.csv": table(
                f"epoch (ms)|time (01:00)|elapsed (s)|{xyz('{}-axis (' + unit + ')', axes='xyz')}",
                UNIX_MS,
                DATES,
                SECONDS,
                values,
            )
            for name, unit, values in [("Accelerometer", "g", G), ("Gyroscope", "deg/s", DPS)]
        },
        "acc gyr",
    ),
    "ngimu": (
        {
            "sensors.csv": table(
                f"Time (s)|{_XIO}|{xyz('Magnetometer {} (uT)')}", SECONDS, DPS, G, MAG
            ),
            "quaternion.csv": table("Time (s)|W|X|Y|Z", SECONDS, QUAT * [1, -1, -1, -1]),
        },
        "acc gyr mag quat",
    ),
    "ximu3": (
        {
            "Inertial.csv": table(f"Timestamp (us)|{_XIO}", 20000 * COUNT, DPS, G),
            "Quaternion.csv": table(
                f"Timestamp (us)|{xyz('{} Element', axes='WXYZ')}", 20000 * COUNT, QUAT
            ),
        },
        "acc gyr quat",
    ),
    "phyphox": (
        table(
            f'"Time (s)"|{xyz(chr(34) + "Linear Acceleration {} (m/s^2)" + chr(34), axes="xyz")}',
            SECONDS,
            TRUTH["freeacc"],
            sep=";",
        ).replace(".", ","),
        "freeacc",
    ),
    "sensor_logger": (
        {
            "Metadata.csv": "version,platform\n3,ios\n",
            "Annotation.csv": "",
            "Accelerometer.csv": table(
                _LOGGER, UNIX_MS * 10**6, SECONDS, -TRUTH["freeacc"][:, ::-1]
            ),
            "Gravity.csv": table(
                _LOGGER, UNIX_MS * 10**6, SECONDS, (TRUTH["freeacc"] - ACC)[:, ::-1]
            ),
            "Gyroscope.csv": table(_LOGGER, UNIX_MS * 10**6, SECONDS, GYR[:, ::-1]),
        },
        "acc freeacc gyr",
    ),
    "witmotion": (
        table(
            f"时间|设备名称|片上时间()|{xyz('加速度{}(g)', '角速度{}(°/s)', '角度{}(°)')}",
            (
                pd.Timestamp("2020-01-01 23:59:59") + pd.to_timedelta(COUNT // 5 * 100, unit="ms")
            ).strftime(" %H:%M:%S.%f"),
            *(["da:3b"] * N, ["2015-0-0 1:0:53.300"] * N, G, DPS, EULER),
            end=",",
        ),
        "acc gyr euler",
    ),
    "delsys": (
        table(
            "X [s]|Trigno IM sensor 1: EMG 1 (IM) [V]|X "
            f"[s]|{xyz('Trigno IM sensor 1: Acc 1.{} (IM) [g]', axes='ZXY')}",
            *(np.arange(3 * N) / 150, np.ones(3 * N), SECONDS, G[:, [2, 0, 1]]),
        ),
        "acc",
    ),
    "apdm": (
        table(
            "Test Name:|Walk\nSample "
            f"Rate:|50|Hz\nTime|{xyz('Hip/Acceleration/{}', 'Hip/Angular Velocity/{}')}\ns|{xyz('m/s^2', 'rad/s')}",
            *(SECONDS, ACC, GYR),
        ),
        "acc gyr",
    ),
    "apdm_7": (
        table(
            "Format=7|5718|||Hip\nTime|Accelerometer|||Barometer|Orientation\n|X|Y|Z||S|X|Y|Z",
            UNIX_MS * 1000,
            ACC,
            COUNT,
            QUAT,
        ),
        "acc quat",
    ),
    "actigraph": (table(_BANNER, G), "acc"),
    "actigraph_timed": (
        table(
            f"{_BANNER}Timestamp|{xyz('Accelerometer {}')}",
            DATES.strftime("%d/%m/%Y %H:%M:%S.%f"),
            G,
        ),
        "acc",
    ),
    "axivity": (table("", DATES, G, DPS), "acc gyr"),
    "opensim": (
        table(
            "\nDataRate=50\nDataType=Quaternion\nendheader\ntime|femur_l",
            SECONDS + 7,
            [",".join(map(str, q)) for q in QUAT],
            sep="\t",
        ),
        "quat",
    ),
    "home_made": (
        table(f"Time [ms]|{xyz('a{} (g)', 'Gyro{} (°/s)')}", 20 * COUNT, G, DPS),
        "acc gyr",
    ),
}


def write(name, folder):
    """Return the path of the export's file or folder."""
    files = EXPORTS[name][0]
    for file, text in files.items() if isinstance(files, dict) else [("export.csv", files)]:
        (folder / file).write_text(text, "utf-8")
    return folder if isinstance(files, dict) else folder / "export.csv"
