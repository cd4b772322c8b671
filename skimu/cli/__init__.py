"""The ``skimu`` command."""

import argparse
import sys
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from .. import __version__

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or those of the process, and return its exit code."""
    arguments = _parser().parse_args(argv)
    try:
        return arguments.run(arguments) or 0
    except (ValueError, OSError, ImportError) as error:
        print("skimu: error:", *str(error).split(), file=sys.stderr)
        return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="skimu", description="Judge movement from wearable IMUs.")
    parser.add_argument("--version", action="version", version=f"skimu {__version__}")
    commands = parser.add_subparsers(required=True, metavar="command")

    demo = commands.add_parser("demo", help="run a small simulated study, and save its figure")
    _add_output(demo, "skimu_demo.png")
    demo.set_defaults(run=_run_demo)
    return parser


def _add_output(command: argparse.ArgumentParser, default: str) -> None:
    command.add_argument("-o", "--output", type=Path, help=f"default: {default}, numbered if taken")
    command.add_argument("--force", action="store_true", help="overwrite the output if it exists")
    command.set_defaults(default_output=Path(default))


def _output(arguments: argparse.Namespace) -> Path:
    """Return where to write, checked before any work is done."""
    path = arguments.output or arguments.default_output
    if not path.parent.is_dir():
        raise FileNotFoundError(f"The folder {path.parent} does not exist; create it first.")
    if arguments.force or not path.exists():
        return path
    if arguments.output:
        raise FileExistsError(f"{path} exists; choose another name, or overwrite it with --force.")
    return next(p for n in count(2) if not (p := path.with_stem(f"{path.stem}_{n}")).exists())


def _run_demo(arguments: argparse.Namespace) -> None:
    from ._demo import demo

    demo(_output(arguments))
