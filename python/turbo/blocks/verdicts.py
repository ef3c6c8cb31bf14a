"""The base of the blocks that decode."""

from collections.abc import Sequence

from .frame_block import FrameBlock, Port
from .frame_tag import FrameTag


class DecodingBlock(FrameBlock):
    """Counts its ``frames``, and as ``frames_bad`` those that their code or CRC finds wrong.

    Each of those is also a message on ``failures``: its ``index``, and both counts so far.
    """

    def __init__(
        self, name: str, inputs: Sequence[Port], outputs: Sequence[Port], frames: int = 1
    ) -> None:
        super().__init__(name, inputs, outputs, frames)
        self.frames = self.frames_bad = 0
        self._add_message_output("failures")

    def _count(self, tags: list[FrameTag], valid: Sequence[bool] | None) -> None:
        """Take the next frames. ``valid`` is None if nothing can tell."""
        for at, is_valid in enumerate(valid or ()):
            if not is_valid:
                self.frames_bad += 1
                counts = {"frames": self.frames + at + 1, "frames_bad": self.frames_bad}
                self._publish_fields("failures", index=tags[at].index, **counts)
        self.frames += len(tags)
