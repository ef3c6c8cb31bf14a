"""gr-turbo doctor. This and what it imports need only the standard library."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict

from .checkup import FAULT, findings
from .output import add_json, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Print each finding with its cure. A fault fails the command; a note does not."""
    found = []
    for finding in findings():
        found.append(finding)
        if not options.json:
            print(f"{finding.status:<6}{finding.check:<15}{finding.detail}", flush=True)
            if finding.cure:
                print(f"{'cure:':>20} {finding.cure}")
    faulty = any(finding.status == FAULT for finding in found)
    if options.json:
        print_json({"ok": not faulty, "checks": [asdict(finding) for finding in found]})
    return int(faulty)


def main(arguments: Sequence[str]) -> int:
    """The command by itself, for when the package does not import."""
    parser = argparse.ArgumentParser("gr-turbo doctor", description="Check the installation.")
    add_arguments(parser)
    return run(parser.parse_args(arguments))
