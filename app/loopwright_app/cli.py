"""The `loopwright` command."""

from __future__ import annotations

import argparse
import difflib
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from loopwright.systems.errors import InputError
from loopwright_app.commands import analyze, export, plot, window
from loopwright_app.commands.command import BAD_INPUT, DESIGN_OPTIONS, Command, add_design_options
from loopwright_app.commands.console import complain, say
from loopwright_app.version import version

COMMANDS = {each.name: each for each in (analyze.COMMAND, export.COMMAND, plot.PLOT, plot.REPORT)}
INTERRUPTED = 130  # the shell's codes for Ctrl+C and for a closed pipe
PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = _attach_values(sys.argv[1:] if arguments is None else arguments)
    first = next((word for word in words if not word.startswith("-")), "")
    if first in COMMANDS:
        words.remove(first)
    try:
        command = _command(first)
        return command.run(_parser(command).parse_intermixed_args(words))
    except InputError as error:
        complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED


def _command(word: str) -> Command:
    if word in COMMANDS:
        return COMMANDS[word]
    if word.isalpha() and not os.path.exists(word):  # noqa: PTH110 (Path raises on a long name)
        close = difflib.get_close_matches(word.lower(), COMMANDS, n=1)
        hint = f"Did you mean '{close[0]}'?" if close else "See 'loopwright --help'."
        raise InputError(f"There is no file or command '{word}'. {hint}")
    return window.command(list(COMMANDS))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:1].upper()}{message[1:]}. See '{self.prog} --help'.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        say(f"loopwright {version()}\n")
        parser.exit()


def _parser(command: Command) -> argparse.ArgumentParser:
    listing = "".join(f"  {each.name:<10}{each.summary}\n" for each in COMMANDS.values())
    parser = _Parser(
        prog=f"loopwright {command.name}".strip(),
        description=command.summary,
        epilog=None if command.name else f"commands that need no display:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    command.add_arguments(parser)
    add_design_options(parser)
    return parser


def _attach_values(arguments: Sequence[str]) -> list[str]:
    """Write --plant X as --plant=X, so that -2/(s+1) is not taken for an option."""
    words: list[str] = []
    takes_value = [f"--{name}" for name in (*DESIGN_OPTIONS, "channel", "units", "unstable-poles")]
    for word in arguments:
        if words and words[-1] in takes_value and not word.startswith("--"):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words
