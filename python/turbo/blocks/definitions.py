"""What a block takes from the definition that it is given."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._support.checks import refusal, whole_number
from .._support.plugins import load_plugin
from ..codes import Code
from ..detectors import MmseDetector
from ..interop.stock import mapping_from_constellation
from ..link import Link
from ..linkfile import LinkFile, sections
from ..loop.receiver import Receiver

AnyLink = Link | LinkFile | Receiver


def links_of(link: AnyLink) -> Sequence[Link]:
    """The link of each transmission."""
    if not isinstance(link, AnyLink):
        raise refusal("link", "be a Link or a link file", link)
    return (link,) if isinstance(link, Link) else receiver_of(link).links


def link_of(link: AnyLink, transmission: int = 0) -> Link:
    """The link itself, or that of a link file or a receiver; or one of their retransmissions."""
    links = links_of(link)
    return links[whole_number("transmission", transmission, 0, len(links) - 1)]


def link_around(link: AnyLink | Code) -> Link:
    """As ``link_of``, for blocks that need only the bits: a code alone will do."""
    if not isinstance(link, AnyLink | Code):
        raise refusal("link", "be a Link, a link file or a code", link)
    return link_of(link) if isinstance(link, AnyLink) else Link(link)


def receiver_of(link: AnyLink, **settings: Any) -> Receiver:
    """The receiver with these settings. Those that are None come from the link file, if any."""
    given = {name: value for name, value in settings.items() if value is not None}
    if isinstance(given.get("detector"), str):
        given["detector"] = define("detector", kind=given["detector"])
    if not isinstance(link, LinkFile | Receiver):
        return Receiver(link_of(link), **given)
    receiver = link.receiver if isinstance(link, LinkFile) else link
    return replace(receiver, **given) if given else receiver


def with_retransmissions(
    link: AnyLink, redundancy_versions: Any = None, mappings: Any = None, detector: Any = None
) -> Receiver:
    """The receiver of a link whose frames are sent again, as in ``[retransmission]``."""
    if detector is None and isinstance(link, Link) and link.form.delays > 1:
        detector = MmseDetector()
    again = []
    if not (_is_blank(redundancy_versions) and _is_blank(mappings)):
        entries = {"redundancy_versions": redundancy_versions, "mapping": mappings}
        again = define("retransmission", link=link_of(link), **entries)
    return receiver_of(link, detector=detector, retransmissions=again)


def define(section: str, **entries: Any) -> Any:
    """What a link file's section with these entries builds. Blank entries are left out.

    GRC's definition blocks call it, so that their fields mean what a link file's keys mean.

    >>> define("code", generators="7,5", puncture="11,10", info_bits=100).code_bits
    153
    """
    table = {key: value for key, value in entries.items() if not _is_blank(value)}
    if hasattr(table.get("points"), "pre_diff_code"):
        table["points"] = mapping_from_constellation(table["points"]).points
    of_link = {"code": ["info_bits"], "layout": ["mapping"]}.get(section, [])
    shared = {key: table.pop(key, None) for key in of_link}
    return sections.build("air" if section == "format" else section, table, **shared)


def part_by_name(
    section: str, name: str, arguments: dict[str, Any] | None = None, plugin: str = ""
) -> Any:
    """The part of that kind, after the file ``plugin`` has been run to register it."""
    if not isinstance(arguments, dict | None):
        raise refusal("arguments", "be a dictionary such as {'info_bits': 1000}", arguments)
    if plugin:
        load_plugin(plugin)
    return define(section, **{**(arguments or {}), "kind": name})


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())
