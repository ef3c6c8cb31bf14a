"""What a user meets in GRC's editor: fields, menus, mistakes and sliders."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from flowgraphs import EXAMPLES, ROOT, run, top_block
from gnuradio import turbo
from gnuradio.turbo.codes.ldpc.standards import sizes

PALETTE = {path.name: yaml.safe_load(path.read_text()) for path in ROOT.glob("grc/*.block.yml")}


def test_only_menus_have_options():
    """GRC's Qt window drops what is typed into any other field that has them."""
    typed_beside_options = [
        (name, field["id"])
        for name, entry in PALETTE.items()
        for field in entry.get("parameters", [])
        if "options" in field and field["dtype"] not in ("enum", "bool")
    ]
    assert typed_beside_options == []


def test_every_entry_is_checked_in_the_same_way():
    """Otherwise a mistake elsewhere turns it red too, and it ignores sliders in silence."""
    values = {"${ turbo.blocks.grc.value() }"}
    values |= {f"['${{ turbo.blocks.grc.{name}() }}']" for name in ("check", "check_fields")}
    each = PALETTE.items()
    assert [
        name for name, one in each if str(one.get("value", one.get("asserts"))) not in values
    ] == []


def edited(platform, name, slider=None, **changes):
    """An example with ``block__field=text``, and a slider ``knob`` of (start, stop, value)."""
    graph = platform.make_flow_graph(str(EXAMPLES / f"{name}.grc"))
    if slider:
        knob = graph.new_block("variable_qtgui_range")
        kind = type(slider[0]).__name__
        fields = dict(zip(("start", "stop", "value"), slider, strict=True), rangeType=kind)
        for key, value in {"id": "knob", **fields}.items():
            knob.params[key].set_value(value)
    for place, text in changes.items():
        block, field = place.split("__")
        graph.get_block(block).params[field].set_value(text)
    return validated(graph)


def validated(graph):
    graph.rewrite()
    graph.validate()
    return graph


def messages(graph):
    return [((one.parent_block or one).name, text) for one, text in graph.iter_error_messages()]


@pytest.mark.parametrize(
    ("changes", "block", "words"),
    [
        ({"link__mapping": "'17qam'"}, "link", "17qam"),
        ({"link__mapping": "qpsk"}, "link", "name in quotes"),
        ({"link__code": "3"}, "link", "code must be a code"),
        ({"code__generators": "7,8"}, "code", "generators must be octal"),
        ({"code__info_bits": "1000 +"}, "code", "cannot be evaluated"),
        ({"receiver__iterations": "0"}, "receiver", "iterations must be"),
    ],
)
def test_one_mistake_gives_one_message(platform, changes, block, words):
    ((where, text),) = messages(edited(platform, "turbo_equalizer", **changes))
    assert where == block and words in text and "turbo.blocks" not in text


def test_a_missing_link_is_asked_for(platform):
    graph = edited(platform, "first_flowgraph")
    graph.remove_element(graph.get_block("link"))
    found = messages(validated(graph))
    assert len(found) == len(dict(found)) > 3
    assert all("add a Link" in text for _, text in found)


def test_names_stand_for_parts(platform):
    changes = {"link__mapping": "'16qam'", "receiver__detector": "'mmse'"}
    graph = edited(platform, "turbo_equalizer", **changes)
    assert messages(graph) == [] and len(graph.namespace["link"].mapping.points) == 16
    graph = edited(platform, "turbo_equalizer", mapping__listed="4ask-gray")
    assert np.array_equal(
        graph.namespace["mapping"].points, turbo.Mapping.named("4ask-gray").points
    )


def test_the_menus_have_all_codes_of_each_standard(platform):
    fields = {one["id"]: one for one in PALETTE["turbo_ldpc_code.block.yml"]["parameters"]}
    standards = fields["standard"]
    menus = dict(zip(standards["options"], standards["option_attributes"]["menu"], strict=True))
    for standard in "dvbs2", "wifi", "ccsds-tc", "ccsds-ar4ja":
        assert set(fields[menus[standard]]["options"]) == {
            "",
            *(f"{k}/{n}" for n, k in sizes(standard)),
        }
    for changes, bits in (
        ({"code__standard": "wifi", "code__wifi_rate": "972/1296"}, (972, 1296)),
        ({"code__info_bits": "900", "code__nr_rate": "3/4"}, (900, 1200)),
    ):
        code = edited(platform, "turbo_equalizer_nr", **changes).namespace["code"]
        assert (code.info_bits, code.code_bits) == bits


@pytest.mark.parametrize(
    ("slider", "changes", "block", "words"),
    [
        ((500, 2000, 1000), {"code__info_bits": "knob"}, "code", "a frame's length cannot change"),
        ((1, 3, 2), {"isi__taps": "[1] * knob"}, "isi", "a frame's length cannot change"),
        ((1, 4, 1), {"receiver__threads": "knob"}, "receiver", "sets its Threads only once"),
        ((1.0, 8.5, 5), {"receiver__iterations": "knob"}, "receiver", "at 8.5, iterations must be"),
        ((0, 9, 5), {"receiver__iterations": "knob"}, "receiver", "at 0, iterations must be"),
    ],
)
def test_a_slider_that_cannot_work_is_refused(platform, slider, changes, block, words):
    ((where, text),) = messages(edited(platform, "turbo_equalizer", slider, **changes))
    assert where == block and "cannot follow 'knob'" in text and words in text


@pytest.mark.parametrize(
    ("name", "slider", "changes"),
    [
        ("turbo_equalizer", (1, 20, 5), {"receiver__iterations": "knob"}),
        ("turbo_equalizer", (0.0, 1.0, 0.5), {"isi__taps": "[1, knob]"}),
        ("turbo_equalizer", (0, 1, 0), {"receiver__detector": "[rnn, trellis][knob]"}),
        ("ofdm_cdm_spic", (0.1, 1.0, 1.0), {"spic__load": "knob"}),
        ("unrolled", (1, 9, 1), {"link__seed": "knob"}),
    ],
)
def test_other_sliders_are_accepted(platform, name, slider, changes):
    assert messages(edited(platform, name, slider, **changes)) == []


def test_a_variable_reaches_the_running_blocks_through_the_definitions(platform, tmp_path):
    graph = edited(platform, "turbo_equalizer_headless")
    for name, value in ("echo", "1"), ("info_bits", "500"), ("iterations", "9"):
        variable = graph.new_block("variable")
        variable.params["id"].set_value(name)
        variable.params["value"].set_value(value)
    graph.get_block("isi").params["taps"].set_value("[1, echo]")
    graph.get_block("code").params["info_bits"].set_value("info_bits")
    graph.get_block("receiver").params["iterations"].set_value("iterations")
    generator = platform.Generator(validated(graph), str(tmp_path))
    generator.write()
    flowgraph = top_block(Path(generator.file_path), frames=4, ebn0_db=8)
    flowgraph.set_echo(0)
    flowgraph.set_iterations(1)
    flowgraph.set_info_bits(500)
    counts = run(flowgraph).errors.counts
    assert np.array_equal(flowgraph.receiver.receiver.link.taps, [1, 0])
    assert counts.mean_passes == 1 and counts.ber < 0.01  # with the echo it is above 0.05
