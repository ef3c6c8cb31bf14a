"""The two halves of one pass, for a receiver that is unrolled by hand."""

from collections.abc import Sequence

import numpy as np

from .._support.checks import flag
from .._support.errors import InputError
from ..codes import Code
from ..codes.code import decisions, start_decoder
from ..core.soft import limited
from ..detectors import Detector
from .definitions import AnyLink, link_around, receiver_of
from .frame_block import FrameBlock, Frames, Port, per_user
from .frame_tag import FrameTag
from .observer import NO_GAINS, Observer, as_noise_var
from .setters import with_setters
from .transmitting import join_users
from .verdicts import DecodingBlock


@with_setters("link")
class decoder(DecodingBlock):
    """Any code's decoder. In: the code bits' soft values, and optionally the information bits'
    priors. Out: decisions, and optionally the extrinsics of code bits and of information bits.

    Without priors, a frame's tag says whether it is ``valid``, if the code or its CRC can tell.
    """

    _definitions = ("_code", "_can_tell")

    def __init__(self, link: AnyLink | Code) -> None:
        code = link_around(link).code
        super().__init__(
            "decoder",
            [
                Port("llr", np.float32, code.code_bits),
                Port("prior", np.float32, code.info_bits, optional=True),
            ],
            [
                Port("bits", np.uint8, code.info_bits),
                Port("code", np.float32, code.code_bits, optional=True),
                Port("info", np.float32, code.info_bits, optional=True),
            ],
        )
        self._code, self._can_tell = code, True  # until it is seen not to

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        code, valid = self._code, None
        if inputs[1:] or (self._outputs_in_use > 1 and not self._can_tell):
            on_code, on_info = code.decode(*inputs)
            posterior = on_info + limited(inputs[1]) if inputs[1:] else on_info
            results = [posterior > 0, on_code, on_info]
        elif self._can_tell:
            on_code, on_info, checks, _ = start_decoder(code, (len(tags),))(inputs[0])
            results, self._can_tell = [on_info > 0, on_code, on_info], checks is not None
            valid = None if checks is None else checks.tolist()
        else:
            results = [decisions(code, inputs[0])]
        if valid or tags[0].get("valid") is not None:  # that of an earlier decoder
            tags[:] = [tag.updated(valid=valid and valid[at]) for at, tag in enumerate(tags)]
        self._count(tags, valid)
        return results

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        self._outputs_in_use = len(output_items)
        return super()._work(input_items, output_items)


@with_setters("link", "detector", "tap_count")
class detector_pass(FrameBlock):
    """One step of any detector, with the link's inner decoder and descrambler behind it.

    In: samples; their gains, if ``gains``; optionally each user's priors. Out: each user's
    extrinsics. Soft values are in the interleaved order. A detector with memory starts afresh.

    detector: None takes the link file's, or the MAP detector.
    noise_var, tap_count: as in ``iterative_receiver``.
    """

    _definitions = ("_receiver", "_observer")

    def __init__(
        self,
        link: AnyLink,
        detector: Detector | None = None,
        gains: bool = False,
        noise_var: float | None = None,
        tap_count: int | None = None,
    ) -> None:
        receiver = receiver_of(link, detector=detector)
        link, observer = receiver.link, Observer(receiver.link, tap_count, bool(receiver.estimator))
        received = [Port("samples", np.complex64, observer.length)]
        received += [Port("gains", np.complex64, link.chips)] * flag("gains", gains)
        priors = per_user("prior", np.float32, link.mapped_bits, link.users)
        super().__init__(
            "detector_pass",
            received + [port._replace(optional=True) for port in priors],
            per_user("extrinsic", np.float32, link.mapped_bits, link.users),
        )
        self._receiver, self._observer = receiver, observer
        self._first_prior = len(received)
        self.set_noise_var(noise_var)

    def set_noise_var(self, noise_var: float | None) -> None:
        """Overrule the tags' noise variance, or with None, follow them."""
        self._noise_var = as_noise_var(noise_var)

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        link, run = self._receiver.link, next(self._observer.runs(tags, len(tags)))
        samples, *gains = (frames[run] for frames in inputs[: self._first_prior])
        priors = [frames[run] for frames in inputs[self._first_prior :]]
        if len(priors) not in (0, link.users):
            raise InputError(f"prior must be connected for all {link.users} users, or for none")
        if not gains and link.form.has_gains and not self._receiver.estimator:
            self.warn_once(NO_GAINS)
        seen = self._observer(tags[run], samples, gains[0] if gains else None, self._noise_var)
        step = self._receiver.front_end(seen).branches[0].step
        shape = (len(samples), *link.user_axis, link.mapped_bits)
        extrinsic = step(join_users(link, priors) if priors else np.zeros(shape, np.float32))
        return list(np.reshape(extrinsic, (len(samples), link.users, -1)).swapaxes(0, 1))
