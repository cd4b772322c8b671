"""Open files, folders, zips, workbooks and Parquet files as named pieces of delimited text."""

import csv
import datetime
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

import pandas as pd

MAX_UNPACKED_BYTES, MAX_RATIO, MAX_MEMBERS, MAX_COLUMNS = 16 * 2**30, 200, 2000, 4096
_MAX_CELLS = 10**8
_TABLES = {".csv", ".tsv", ".txt", ".dat", ".sto", ".mot", ".xls", ".xlsx", ".parquet"}
# What a damaged archive raises; RuntimeError covers passwords and unknown compression.
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


@dataclass
class Member:
    """A table. `neighbours` lists those beside it, among which its sidecar files are."""

    name: str
    open: Callable[[], IO[bytes]]
    neighbours: Callable[[], list["Member"]] = field(default=list)
    path: Path | None = None  # if it is a plain file

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem.strip().lower()

    def sidecar(self, *stems: str) -> "Member | None":
        return next((other for other in self.neighbours() if other.stem in stems), None)


def members_of(path: Path) -> list[Member]:
    if not path.exists():
        raise FileNotFoundError(f"{path} does not exist; check the name and the folder.")
    if not path.is_dir():
        return _unpack(path)
    files = [p for p in _beside(path) if p.parent == path]
    if len(files) > MAX_MEMBERS:
        raise ValueError(f"It holds more than {MAX_MEMBERS} files; give one recording's folder.")
    return [member for file in files for member in _unpack(file)]


def _is_table(name: str) -> bool:
    path = PurePosixPath(name)
    hidden = path.name.startswith((".", "~$")) or "__MACOSX" in path.parts
    return path.suffix.lower() in _TABLES and not hidden


def _beside(folder: Path) -> list[Path]:
    return sorted(
        p for p in (*folder.glob("*"), *folder.glob("meta/*")) if _is_table(p.name) and p.is_file()
    )


def _plain(path: Path) -> Member:
    return Member(
        path.name, lambda: path.open("rb"), lambda: [*map(_plain, _beside(path.parent))], path
    )


def _unpack(path: Path) -> list[Member]:
    with path.open("rb") as file:
        magic = file.read(4)
    if magic == b"PAR1":
        return [_parquet(path)]
    if magic == b"\xd0\xcf\x11\xe0":
        return _workbook(path, "xlrd")
    if magic[:2] != b"PK" or magic[2:] not in (b"\x03\x04", b"\x05\x06"):
        return [_plain(path)]
    with open_zip(path) as archive:
        names = archive.namelist()
    if "xl/workbook.xml" in names:
        return _workbook(path, "openpyxl")
    opener = partial(_open_in_zip, path)
    return _together([Member(n, partial(opener, n)) for n in sorted(names) if _is_table(n)])


def _together(members: list[Member]) -> list[Member]:
    for member in members:
        member.neighbours = members.copy
    return members


@contextmanager
def open_zip(path: Path, max_members: int = MAX_MEMBERS) -> Iterator[zipfile.ZipFile]:
    """Open a zip that is within the limits. Python never unpacks more than an entry declares."""
    try:
        with zipfile.ZipFile(path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            packed = path.stat().st_size
            if size > max(MAX_UNPACKED_BYTES, 2 * packed) or size > max(2**26, MAX_RATIO * packed):
                raise ValueError(
                    f"It unpacks to {size / 2**20:.0f} MiB, past the limit of 16 GiB or "
                    f"{MAX_RATIO} "
                    "times its size. If that is right, unpack it yourself and give the folder."
                )
            if len(archive.infolist()) > max_members:
                raise ValueError(f"It holds more than the limit of {max_members} files.")
            yield archive
    except DAMAGED as error:
        raise ValueError(f"The archive is damaged or locked ({error}); copy it again.") from error


def _open_in_zip(path: Path, name: str) -> IO[bytes]:
    with open_zip(path) as archive:
        return archive.open(name)  # it keeps the file open until it is closed itself


def _workbook(path: Path, engine: str) -> list[Member]:
    try:
        with path.open("rb") as file:
            sheets = dict(_xlsx_sheets(file) if engine == "openpyxl" else _xls_sheets(file))
    except Exception as error:  # the Excel libraries raise many kinds
        raise ValueError(f"The workbook cannot be read ({error}); save it again as CSV.") from error
    return _together([Member(f"{n}.sheet", partial(io.BytesIO, t)) for n, t in sheets.items()])


def _xlsx_sheets(file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    import openpyxl

    for sheet in openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets:
        sheet.reset_dimensions()  # the stated size is often wrong
        yield sheet.title, _as_text(sheet.iter_rows(values_only=True))


def _xls_sheets(file: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    for name, sheet in pd.read_excel(file, None, header=None, dtype=object, engine="xlrd").items():
        yield name, _as_text(sheet.itertuples(index=False))


def _as_text(rows: Any) -> bytes:
    text, cells = io.StringIO(), 0
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        if len(row) > MAX_COLUMNS or (cells := cells + len(row) + 1) > _MAX_CELLS:
            raise ValueError(f"it is past the limit of {MAX_COLUMNS} columns or 100 million cells")
        writer.writerow([*map(_cell_text, row), ""])
    return text.getvalue().encode("utf-8-sig")


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if pd.isna(value) else " ".join(str(value).split())


def _parquet(path: Path) -> Member:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError as error:
        raise ImportError("Parquet needs pyarrow: pip install 'skimu[parquet]'.") from error
    try:
        stated = parquet.read_metadata(path)
        if (
            stated.num_columns > MAX_COLUMNS
            or stated.num_rows * stated.num_columns > 5 * _MAX_CELLS
        ):
            raise ValueError(f"It is past the limit of {MAX_COLUMNS} columns or 500 million cells.")
        frame = pd.read_parquet(path)
    except (ArrowException, OSError, KeyError) as error:
        raise ValueError(f"The Parquet file is damaged ({error}); copy it again.") from error
    if isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex):
        frame = frame.rename_axis(frame.index.name or "time")
    frame = frame.reset_index() if frame.index.name else frame
    for name in frame.select_dtypes("timedelta"):
        frame[name] = pd.Timestamp(0) + frame[name]
    exact = frame.astype(dict.fromkeys(frame.select_dtypes("float32"), float))
    return Member(path.name, partial(io.BytesIO, exact.to_csv(sep="\t", index=False).encode()))
