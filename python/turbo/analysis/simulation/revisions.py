"""Where unchanged arguments give other results than in release 0.1.0.

Such a receiver gets a further line in its definition, so that it adds no frames to an old file.
"""

from typing import Any

from ...codes.checked import TRUSTED_CHECK_BITS, check_bits
from ...codes.ldpc.nr import usual_base_graph
from ...codes.wrapper import unwrapped
from ...loop.receiver import Receiver


def revisions(receiver: Receiver) -> dict[str, str]:
    """Those lines."""
    found, code = {}, receiver.link.code
    has_memory = getattr(code, "has_memory", False)
    if receiver.early_stop and receiver.iterations > 1:
        if has_memory and not receiver.uses_feedback:
            found["passes"] = "one, as the detector cannot use feedback"
        if 0 < check_bits(code) < TRUSTED_CHECK_BITS and (has_memory or receiver.uses_feedback):
            found["stopping"] = "a short check, confirmed by a further pass"
    core: Any = unwrapped(code)[0]
    for one in (unwrapped(getattr(core, name, core))[0] for name in ("inner", "outer")):
        if getattr(one, "standard", None) == "nr" and _has_other_graph(one):
            found["base_graph"] = "chosen without the CRC"
    return found


def _has_other_graph(code: Any) -> bool:
    bits, rate = code.info_bits, code.info_bits / code.code_bits
    was_small = bits <= 292 or (bits <= 3824 and rate <= 0.67) or (bits <= 3840 and rate <= 0.25)
    return not code.base_graph and was_small != (usual_base_graph(bits, code.code_bits) == 2)
