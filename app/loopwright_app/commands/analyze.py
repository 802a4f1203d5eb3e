"""`loopwright analyze`."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from loopwright.analysis.analysis import Analysis, analyze
from loopwright.analysis.verdicts import Verdict, outer_analysis, verdicts
from loopwright.systems.errors import InputError
from loopwright_app.commands.command import BAD_INPUT, CHECK_FAILED, SUCCESS, Command, read_design
from loopwright_app.commands.console import complain, say
from loopwright_app.commands.report import loop_name, report


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help=".loop files")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a report")
    parser.add_argument(
        "--check",
        action="store_true",
        help="exit with status 1 if a loop is unstable or a requirement is not met",
    )


def _run(options: argparse.Namespace) -> int:
    if len(options.files) > 1:
        return _run_many(options)
    analysis = analyze(read_design(options.files[0] if options.files else None, options))
    if options.json:
        say(_json(analysis.to_dict()))
    else:
        say(report(analysis) + (f"\nCheck: {_verdict(analysis)}\n" if options.check else ""))
    return _status(analysis, options)


def _run_many(options: argparse.Namespace) -> int:
    """Go on past a bad file, so that one student's typo does not stop the marking."""
    status, results = SUCCESS, {}
    for file in options.files:
        try:
            analysis = analyze(read_design(file, options))
            if options.json:
                results[str(file)] = analysis.to_dict()
            elif options.check:
                say(f"{file}: {_verdict(analysis)}\n")
            else:
                say(f"== {file} ==\n{report(analysis)}\n")
            status = max(status, _status(analysis, options))
        except InputError as error:
            complain(str(error))
            status = BAD_INPUT
    if options.json:
        say(_json(results))
    return status


def _failures(analysis: Analysis) -> list[str]:
    """An unstable loop fails every requirement, which goes without saying."""
    loops = outer_analysis(analysis).loops
    unstable = [
        f"the {loop_name(loop)} loop is {'undecided' if loop.doubt else 'not stable'}"
        for loop in loops
        if not loop.stable
    ]
    return unstable or [_unmet(each) for each in verdicts(analysis) if not each.passed]


def _unmet(verdict: Verdict) -> str:
    where = f" {verdict.worst.loop}" if len(verdict.outcomes) > 1 else ""
    return f"{verdict.description}: {verdict.achieved_text}{where}"


def _verdict(analysis: Analysis) -> str:
    failures = _failures(analysis)
    return f"FAIL ({'; '.join(failures)})" if failures else "pass"


def _status(analysis: Analysis, options: argparse.Namespace) -> int:
    return CHECK_FAILED if options.check and _failures(analysis) else SUCCESS


def _json(values: object) -> str:
    return json.dumps(values, indent=2, allow_nan=False) + "\n"


COMMAND = Command(
    "analyze", "report margins, metrics, verdicts and the difference equation", _add_arguments, _run
)
