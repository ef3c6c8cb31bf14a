"""ACARS blocks (ARINC 618), under the names of the feeders' JSON, and their joining."""

import re
from typing import Any, NamedTuple

from ....codes import Crc

_CRC = Crc(16, 0x1021, reflected=True, bit_order="lsb")  # CRC-16/KERMIT
_BLOCK = re.compile(
    r"\x01(?P<mode>.)(?P<reg>.{7})(?P<ack>.)(?P<label>..)(?P<blk_id>.)"
    r"(?:\x02(?P<text>.*))?(?P<end>[\x03\x17])...",
    re.S,
)
_DOWNLINK = re.compile(r"(?P<msg_num>...)(?P<msg_num_seq>.)(?P<flight>.{6})", re.S)
# Under the label H1, the text may open with the box on board and the function that it is for.
_SUBLABEL = {
    True: re.compile(r"#(?P<sublabel>..)B(?:/(?P<mfi>..) )?"),
    False: re.compile(r"- #(?P<sublabel>..)(?:/(?P<mfi>..) )?"),
}
_ACKNOWLEDGEMENTS = {"\x15": "!", "\x06": "^"}
_PATIENCE_S = {True: 1260, False: 370}  # for the rest of a downlink, and of an uplink
_UPLINK_IDS = 23  # the letters A to W take turns
_MOST_OPEN, _MOST_BLOCKS = 1000, 32


def block_fields(octets: bytes) -> dict[str, Any] | None:
    """What a block from SOH to DEL says; None if it is none."""
    if not (block := _BLOCK.fullmatch(bytes(octet & 127 for octet in octets).decode())):
        return None
    fields: dict[str, Any] = block.groupdict()
    text, is_downlink = fields.pop("text") or "", block["blk_id"].isdigit()
    openings = [_DOWNLINK] * is_downlink + [_SUBLABEL[is_downlink]] * (block["label"] == "H1")
    for pattern in openings:
        if opening := pattern.match(text):
            fields |= {name: one for name, one in opening.groupdict().items() if one}
            text = text[opening.end() :]
    more, holds = fields.pop("end") == "\x17", _CRC.of_bytes(octets[1:-3]) == octets[-3:-1]
    return {"err": False, "crc_ok": holds, "more": more, **fields} | {
        "ack": _ACKNOWLEDGEMENTS.get(block["ack"], block["ack"]),
        "label": block["label"].replace("\x7f", "d"),
        "blk_id": block["blk_id"].replace("\0", " "),
        "msg_text": text.replace("\0", "."),
    }


class _Open(NamedTuple):
    began_s: float
    number: int  # of its latest block
    texts: tuple[str, ...]


class Joiner:
    """Gives the last block of a message the text of all its blocks, if none is missing."""

    def __init__(self) -> None:
        self._open: dict[tuple[str, str, str | None], _Open] = {}

    def add(self, block: dict[str, Any], time_s: float) -> None:
        """Take a block's fields, and note in its ``assstat`` what became of it."""
        is_downlink = "msg_num" in block
        key = block["reg"], block["label"], block.get("msg_num")
        number = ord(block["msg_num_seq" if is_downlink else "blk_id"]) - ord("A")
        before = self._open.get(key)
        if before and time_s - before.began_s > _PATIENCE_S[is_downlink]:
            before = None
        step = (number - before.number) % (128 if is_downlink else _UPLINK_IDS) if before else None
        if not block["crc_ok"]:
            block["assstat"] = "skipped"
        elif before and step == 0:
            block["assstat"] = "duplicate"
        elif (before and step != 1) or (not before and is_downlink and number):
            block["assstat"] = "out of sequence"
            if not (is_downlink or block["more"]):
                self._open.pop(
                    key, None
                )  # an uplink has no number that would tell it from the next
        else:
            self._open.pop(key, None)
            texts = (*(before.texts if before else ()), block["msg_text"])
            if block["more"] and len(texts) < _MOST_BLOCKS:
                block["assstat"] = "in progress"
                self._open[key] = _Open(before.began_s if before else time_s, number, texts)
                if len(self._open) > _MOST_OPEN:
                    del self._open[next(iter(self._open))]
            else:
                block["assstat"] = "complete" if before else "skipped"
                block["msg_text"] = "".join(texts)
