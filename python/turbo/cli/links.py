"""gr-turbo links."""

import argparse
from typing import Any

from .._support.errors import InputError
from ..linkfile import LinkFile, load, presets
from . import DONE
from .options.common import add_link, link_file
from .output import add_json, print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser, nargs="?")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Print one link file, or a line about each preset."""
    if options.link is not None:
        file = link_file(options)
        if options.json:
            print_json({**_summary(file), "settings": file.settings, "text": file.text})
        else:
            print(file.text.rstrip())
        return DONE
    if options.set:
        raise InputError("--set needs a LINK to change")
    files = [load(name) for name in presets()]
    if options.json:
        print_json({"links": [_summary(file) for file in files]})
    else:
        rows = [(file.name, f"{file.working_ebn0_db:.1f} dB", file.description) for file in files]
        print_table(["preset", "BER 1e-3 at Eb/N0", "description"], rows, "<><")
    return DONE


def _summary(file: LinkFile) -> dict[str, Any]:
    return {
        "name": file.name,
        "description": file.description,
        "working_ebn0_db": file.working_ebn0_db,
        "info_bits": file.link.info_bits,
        "bits_per_symbol": 10 ** (file.receiver.rate_db / 10),
    }
