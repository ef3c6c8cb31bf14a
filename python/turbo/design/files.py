"""Designs as link files."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.errors import InputError
from .._support.warnings import warn
from ..analysis import ErrorPoint
from ..limits import MAX_ITERATIONS
from ..linkfile import LinkFile, sections
from ..linkfile.text import Settings
from ..modem import HybridMapping, Mapping
from .program import Allocation

WORKING_BER = 1e-3  # what a link file's working_ebn0_db promises


@dataclass(frozen=True, eq=False)
class Design:
    """A link ``file`` with a repetition-parity ``code``, and the ``trial`` that it was put to.

    given_trial: the same simulation of the link that it was designed from.
    """

    file: LinkFile
    code: Allocation
    trial: ErrorPoint | None
    given_trial: ErrorPoint | None = None

    @property
    def bits_per_symbol(self) -> float:
        """The true rate, with any padding and retransmissions."""
        return bits_per_symbol(self.file)


def bits_per_symbol(file: LinkFile) -> float:
    """A link file's true rate."""
    return file.receiver.rate


def changed(file: LinkFile, description: str, **entries: Any) -> LinkFile:
    """A copy with other entries, less what the file said of its old self."""
    return _described(file.settings | entries, description, file.folder)


def with_code(file: LinkFile, description: str, code: Settings, passes: int) -> LinkFile:
    """A copy whose only code in the loop is this ``[code]``, with a schedule to suit it."""
    kept = dict(file.settings)
    if sections.is_soft_outer("outer_code", kept.get("outer_code", {})):
        kept = {key: value for key, value in kept.items() if key not in ("outer_code", "serial")}
    users = {key: value for key, value in kept.get("receiver", {}).items() if key == "users"}
    kept |= {"code": code, "receiver": {"iterations": passes, "early_stop": True} | users}
    try:
        return _described(kept, description, file.folder)
    except ValueError:
        if kept.pop("interleaver", None) is None:
            raise
    found = _described(kept, description, file.folder)
    warn("the link's interleaver does not fit the new code's length; the design has a random one")
    return found


def _described(settings: Settings, description: str, folder: str) -> LinkFile:
    kept = {key: value for key, value in settings.items() if key != "working_ebn0_db"}
    kept = {"description": "", **kept} | {"description": description}
    return LinkFile(kept, "design", folder=folder)


def with_working_point(file: LinkFile, trial: ErrorPoint) -> LinkFile:
    """A copy that names the trial's Eb/N0 as its working point, if it did work there."""
    return file if trial.ber > WORKING_BER else working_at(file, trial.esn0_db)


def working_at(file: LinkFile, esn0_db: float) -> LinkFile:
    """A copy with this working point."""
    ebn0_db = math.ceil(100 * (esn0_db - file.receiver.rate_db)) / 100
    return LinkFile(
        {"description": "", "working_ebn0_db": ebn0_db} | file.settings,
        file.name,
        folder=file.folder,
    )


def code_section(code: Allocation) -> Settings:
    """``[code]``."""
    return {"kind": "repetition-parity", "check_degree": code.check_degree, "degrees": code.degrees}


def iterations_for(code: Allocation) -> int:
    """Passes enough for an unlucky frame. The others stop early, so they cost nothing."""
    return min(100 * math.ceil(0.05 * code.passes), MAX_ITERATIONS)


def own_table(file: LinkFile) -> Mapping:
    """The file's one table, without any modulation doping."""
    section = file.settings.get("mapping", {"name": "bpsk"})
    table = sections.build("mapping", section | {"gray_fraction": 0})
    if not isinstance(table, Mapping):
        raise InputError("the link's mapping is a hybrid; choose one table with mapping.name")
    return table


def mapping_section(file: LinkFile, table: Mapping) -> Settings:
    """``[mapping]`` with new labels, on the named points that the file has if they will do."""
    old = file.settings.get("mapping", {"name": "bpsk"})
    if "name" in old:
        distances = np.abs(table.points[:, None] - Mapping.named(old["name"]).points)
        if distances.min(axis=1).max() < 1e-5:
            return old | {"point_of_label": _written(distances.argmin(axis=1).tolist())}
    section = {key: value for key, value in old.items() if key != "name"}
    points = table.constellation.astype(complex).round(7).tolist()
    return section | {"points": points, "point_of_label": _written(table.point_of_label.tolist())}


def hybrid_section(mapping: HybridMapping, names: dict[Mapping, str]) -> Settings:
    """``[mapping]`` for named tables that alternate."""
    pattern = [names[table] for table in mapping.pattern]
    return {"name": pattern if len(pattern) > 1 else pattern[0]}


def _written(indexes: list[int]) -> str:
    return ("" if max(indexes) < 10 else ",").join(map(str, indexes))
