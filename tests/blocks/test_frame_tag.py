"""A frame tag's fields, against PMT's own conversions."""

import numpy as np
import pmt
import pytest
from flowgraphs import connected, run, sink
from gnuradio import turbo
from gnuradio.turbo.blocks import FrameTag

LONG = np.arange(200_000)  # so many are copied without the GIL


@pytest.mark.parametrize(
    ("field", "kind"),
    [
        (-3, int),
        (np.uint64(2**40), int),
        (True, bool),
        (0.1, float),
        (np.float32(0.5), float),
        ([1, 2j], np.complex64),
        (LONG.astype(np.uint8), np.uint8),
        (LONG[::-1], np.float32),
        (np.eye(2), np.float32),
    ],
)
def test_a_field_comes_back_as_it_was_given(field, kind):
    tag = FrameTag.of(0, field=field)
    theirs = pmt.to_python(pmt.dict_ref(tag.value, pmt.intern("field"), pmt.PMT_NIL))
    for found in (tag.get("field"), theirs):
        assert np.array_equal(np.ravel(found), np.ravel(field))
        assert getattr(found, "dtype", type(found)) == kind
    assert tag.updated(field=None).get("field") is None


def test_other_blocks_fields_are_read_and_kept():
    tag = FrameTag.read(pmt.to_pmt({"name": "north", "locked": True}), 7).updated(noise_var=0.5)
    assert [tag.get(name) for name in ("name", "locked", "index")] == ["north", True, 7]


def test_a_subclass_has_gnu_radios_methods_for_tags():
    link, key, seen = turbo.Link(turbo.Uncoded(10)), pmt.intern("mine"), []

    class Marking(turbo.frame_source):
        def process(self, tags, *inputs):
            if not tags[0].index:
                self.add_item_tag(0, 3, key, pmt.from_long(7))
            return super().process(tags, *inputs)

    class Looking(turbo.transmitter):
        def process(self, tags, *inputs):
            seen.extend(self.get_tags_in_window(0, 0, inputs[0].size, key))
            return super().process(tags, *inputs)

    looking, chips = Looking(link), sink(np.complex64)
    run(connected((Marking(link, 2), looking, chips)))
    assert [(tag.offset, pmt.to_long(tag.value)) for tag in seen] == [(3, 7)]
    assert len(chips.data()) == 20 and looking.in_sig().port_types(1) == (np.uint8,)
