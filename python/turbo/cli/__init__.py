"""The gr-turbo command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import importlib
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .. import __version__
from .._support.checks import nearest
from .._support.errors import InputError
from .._support.faults import fault_of
from .._support.files import one_command
from .._support.memory import keep_freed_memory
from .._support.plugins import load_plugin
from .._support.terminal import without_escapes
from .output import discard_output

DONE, FAILED, BAD_INPUT = 0, 1, 2

_COMMANDS = {
    "links": "list the presets, or print one as a link file",
    "ber": "simulate error rates",
    "plot": "draw or export saved error rates",
    "replay": "run one simulated frame again and show its trajectory",
    "exit": "measure an EXIT chart",
    "threshold": "find the lowest SNR at which a link converges",
    "capacity": "give the limits of a link's alphabet and channel",
    "design": "design labels, degrees, an LDPC code or a whole link",
    "reproduce": "draw the papers' figures and check their claims",
    "send": "transmit a file",
    "receive": "receive a file",
    "loopback": "run both ends on one radio",
    "udp": "carry UDP datagrams over a radio",
    "decode": "receive somebody else's signal, such as HFDL",
    "encode": "make such a signal",
    "doctor": "check the installation",
}


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("gr-turbo", description="Iterative receivers for GNU Radio.")
    parser.add_argument("--version", action="version", version=f"gr-turbo {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    chosen = arguments[0] if arguments else "-"
    if chosen not in _COMMANDS and (advice := nearest(chosen, _COMMANDS)):
        parser.error(f"there is no command {chosen!r}; {advice}")
    for name, job in _COMMANDS.items():
        command = commands.add_parser(name, help=job, description=f"{job[0].upper()}{job[1:]}.")
        if name == chosen:  # the others' imports would only slow the start
            module = importlib.import_module(f".{name}", __name__)
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(_with_negative_values_attached(arguments))


def _with_negative_values_attached(arguments: Sequence[str]) -> list[str]:
    """argparse takes ``-2:2:1`` for an option, unless it is written ``--ebn0=-2:2:1``."""
    joined: list[str] = []
    for word in arguments:
        if re.match(r"-\.?\d", word) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status."""
    keep_freed_memory()
    with without_escapes():
        return _run(arguments)


def _run(arguments: Sequence[str] | None) -> int:
    try:
        options = _parse(sys.argv[1:] if arguments is None else arguments)
        with one_command(), _plain_warnings():
            for plugin in getattr(options, "plugin", ()):
                load_plugin(plugin)
            return int(options.run(options))
    except BrokenPipeError:
        discard_output()
        return FAILED
    except KeyboardInterrupt:
        print("gr-turbo: interrupted", file=sys.stderr)
        return FAILED
    except Exception as error:
        fault = fault_of(error)
        print(f"{fault.details}gr-turbo: {fault.line}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Ours are shown without their place in the source, which is of no use to the reader."""
    usual = warnings.formatwarning

    def plain(message: Any, category: type[Warning], file: str, *place: Any) -> str:
        if file.startswith(os.path.dirname(__path__[0])) and category is UserWarning:
            return f"gr-turbo: warning: {message}\n"
        return usual(message, category, file, *place)

    warnings.formatwarning = plain  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.formatwarning = usual
