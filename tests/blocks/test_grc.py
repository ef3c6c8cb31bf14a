"""The palette and the example flowgraphs, compiled by grcc and run."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from flowgraphs import EXAMPLES, ROOT, TIMEOUT_S, compiled, faults, run, top_block
from gnuradio import gr, turbo
from gnuradio.turbo.analysis.figures import COLOURS
from gnuradio.turbo.blocks.grc.checks import shown_as

HERE = Path(__file__).parent
PAPERS = [
    "turbo_equalizer",
    "mc_cdm",
    "ofdm_cdm_spic",
    "multiuser",
    "extended_mapping",
    "turbo_code",
    "turbo_equalizer_nr",
    "dvbs2_16apsk",
]
STANDARD = [
    "mmse_equalizer",
    "bicm_id",
    "turbo_multiuser",
    "idma",
    "mimo_4x4",
    "mimo_16x16",
    "nr_ofdm",
]
LIVE = [*PAPERS, "mimo_4x4", "first_flowgraph", "link_file", "unrolled"]
HEADLESS = [f"{name}_headless" for name in (*PAPERS, *STANDARD, "link_file", "own_detector")]
FILES = [*(EXAMPLES / f"{name}.grc" for name in LIVE + HEADLESS), *sorted(HERE.glob("*.grc"))]
ALIST = f"{gr.prefix()}/share/gnuradio/fec/ldpc/n_0300_k_0152_gap_03.alist"
PALETTE = {
    entry["id"]: entry
    for entry in (yaml.safe_load(path.read_text()) for path in ROOT.glob("grc/**/*.block.yml"))
}


def blocks_in(path):
    return {block["name"]: block for block in yaml.safe_load(path.read_text())["blocks"]}


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    return compiled(FILES, tmp_path_factory.mktemp("grcc"))


def test_every_palette_entry_has_help_and_is_in_a_flowgraph():
    files = [*EXAMPLES.rglob("*.grc"), *ROOT.glob("tests/**/*.grc")]
    used = {block["id"] for path in files for block in blocks_in(path).values()}
    assert PALETTE.keys() - used == set()
    for name, entry in PALETTE.items():
        assert len(entry["documentation"]) > 80, name
        assert entry["category"].startswith("[Turbo]"), name


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_no_parameter_of_a_flowgraph_is_unknown(path):
    """grcc would silently take the default."""
    grcs_own = {"alias", "affinity", "minoutbuf", "maxoutbuf", "comment"}
    for block in blocks_in(path).values():
        if entry := PALETTE.get(block["id"]):
            known = {parameter["id"] for parameter in entry.get("parameters", [])}
            assert block["parameters"].keys() - grcs_own <= known


@pytest.mark.parametrize("name", PAPERS + STANDARD)
def test_a_headless_twin_has_the_same_chain(name):
    live, twin = (blocks_in(EXAMPLES / f"{name}{end}.grc") for end in ("", "_headless"))
    for blocks in live, twin:
        blocks["receiver"]["parameters"].pop("trace_every")
    assert live["ebn0_db"]["parameters"]["value"] == twin["ebn0_db"]["parameters"]["value"]
    for block in live.keys() - {"ebn0_db", "source", "errors", "probe"}:
        assert live[block]["parameters"] == twin[block]["parameters"]


@pytest.mark.parametrize(
    ("name", "ebn0_db", "frames", "first_ber", "last_ber"),
    [
        ("turbo_equalizer", 5.4, 10, 0.1, 3e-3),
        ("mc_cdm", 3.5, 2, 0.05, 0),
        ("ofdm_cdm_spic", 3.5, 3, 1e-2, 1e-3),
        ("multiuser", 5, 2, 0.05, 1e-3),
        ("extended_mapping", 1.3, 1, 0.1, 1e-3),
        ("turbo_code", 0.5, 20, 0, 1e-2),
        ("turbo_equalizer_nr", 3.6, 10, 0.05, 0),
        ("dvbs2_16apsk", 4.45, 50, 0.02, 0),  # from gr-dtv, at an Es/N0 just below 8.7 dB
        ("mmse_equalizer", 5.2, 2, 0.1, 1e-3),
        ("bicm_id", 7.5, 5, 0.1, 1e-3),
        ("turbo_multiuser", 4, 50, 0.05, 5e-3),
        ("idma", 7.5, 2, 0.05, 2e-3),
        ("mimo_4x4", 2.6, 3, 0.05, 1e-4),
        ("mimo_16x16", 12.2, 3, 0.05, 0),
        ("nr_ofdm", 9, 5, 1e-3, 0),
        ("link_file", 5.4, 5, 0.05, 3e-3),
        ("own_detector", 11, 10, 1e-3, 1e-3),
    ],
)
def test_headless_flowgraphs(scripts, name, ebn0_db, frames, first_ber, last_ber):
    graph = run(top_block(scripts[f"{name}_headless"], ebn0_db=ebn0_db, frames=frames))
    counts = graph.errors.counts
    assert (counts.frames, faults(graph)) == (frames, {})
    assert counts.ber_by_iteration[0] >= first_ber
    assert counts.ber <= last_ber
    assert graph.probe.frames == -(-frames // 10)
    assert graph.probe.trajectory[-1, 1] > 0.9


@pytest.mark.parametrize("name", PAPERS[:5])
def test_a_papers_flowgraph_starts_where_iteration_shows(scripts, name):
    rates = run(top_block(scripts[f"{name}_headless"], frames=2)).errors.counts.ber_by_iteration
    assert rates[0] > 0.05 and rates[0] > rates[1] > rates[2] and rates[-1] < rates[0] / 100


@pytest.mark.parametrize("name", HEADLESS[5:])
def test_another_starts_where_frames_arrive(scripts, name):
    counts = run(top_block(scripts[name], frames=6)).errors.counts
    assert counts.frames == 6 and counts.fer < 0.2


@pytest.mark.parametrize("name", PAPERS + STANDARD)
def test_a_papers_flowgraph_is_its_preset(scripts, name):
    ours = top_block(scripts[f"{name}_headless"]).receiver.receiver
    preset = turbo.load(
        {"mc_cdm": "mc-cdm-inner", "multiuser": "multiuser-pic"}.get(name, name)
    ).receiver
    bits = preset.link.payload()
    assert np.array_equal(ours.link.transmit(bits), preset.link.transmit(bits))
    assert (ours.detector, ours.iterations) == (preset.detector, preset.iterations)


@pytest.mark.parametrize("name", ["stages", "parts", "retransmissions"])
def test_the_remaining_blocks(scripts, name):
    graph = run(top_block(scripts[name]))
    assert (graph.errors.counts.frames, graph.errors.counts.errors, faults(graph)) == (5, 0, {})


def test_a_compiled_flowgraph_runs_as_a_program_and_prints_its_result(scripts):
    command = [sys.executable, scripts["link_file_headless"], "--frames", "2", "--ebn0-db", "9"]
    done = subprocess.run(
        [*command, "--preset", "mc-cdm-inner"], capture_output=True, text=True, timeout=TIMEOUT_S
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert "0 errors in 102392 bits; 0 of 2 frames bad" in done.stdout
    assert "turbo.keep_freed_memory()" in scripts["link_file_headless"].read_text()


def test_what_the_live_flowgraphs_draw(scripts, tmp_path):
    blind = tmp_path / "blind.py"
    text = scripts["first_flowgraph"].read_text().replace("first_flowgraph", "blind")
    blind.write_text(re.sub(r"(qt_exit_probe\(\s*link,\s*)'payload'", r"\1'none'", text))
    arguments = [f"{scripts[name]}{'=5.4,3' * (name == 'turbo_equalizer')}" for name in LIVE]
    paths = os.pathsep.join([str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")])
    done = subprocess.run(
        [sys.executable, HERE / "offscreen.py", *arguments, blind],
        env={
            **os.environ,
            "QT_QPA_PLATFORM": "offscreen",
            "PYTHONPATH": paths,
            "XDG_CONFIG_HOME": str(tmp_path),
        },
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )
    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout.splitlines()[-1])
    assert list(results) == [*LIVE, "blind"]
    for name, (drawn, *_) in results.items():
        (_, detector), (decoder, _), (across, up) = (
            drawn[key] for key in ("detector", "decoder", "mean")
        )
        assert drawn["faults"] == {}, name
        assert ("blind estimate" in drawn["captions"][0]) == (name == "blind")
        assert (across[:2], up[0]) == ([0, 0], 0), name
        # A fading frame's power varies, and a detector with memory starts below its curve.
        margin = 0.15 if "has memory" in drawn["captions"][0] else 0.1
        assert up[1] == pytest.approx(detector[0], abs=margin), name
        assert (decoder[0], decoder[-1]) == pytest.approx((0, 1), abs=0.02), name
        assert sorted(drawn["by_pass"][0] + drawn["no_errors"][0])[0] == 1, name
        assert set(COLOURS[1:3]) <= set(drawn["colours"]), name  # they may hide the detector's

    _, high, low = results["turbo_equalizer"]
    assert "5.4 dB" in high["captions"][0] and "3.0 dB" in low["captions"][0]
    assert np.all(np.array(high["detector"][1]) > np.array(low["detector"][1]) + 0.02)
    across, up = np.array(high["mean"])[:, 3::2]  # the corners that lie on the detector's curve
    assert np.interp(across, *high["detector"]) == pytest.approx(up, abs=0.04)
    assert high["mean"][0][-1] > 0.8 and low["mean"][0][-1] < 0.5  # the tunnel has closed
    assert low["by_pass"][1][-1] > 0.1
    assert low["by_snr"][0][0] == 3 and low["by_snr"][1][0] > 0.1


def edited(platform, flowgraph, block, **parameters):
    graph = platform.make_flow_graph(str(EXAMPLES / f"{flowgraph}_headless.grc"))
    for key, value in parameters.items():
        graph.get_block(block).params[key].set_value(value)
    graph.rewrite()
    graph.validate()
    return graph


@pytest.mark.parametrize(
    ("flowgraph", "block", "parameters", "message"),
    [
        ("turbo_equalizer", "code", {"generators": "7,8"}, "generators must be octal numbers"),
        ("turbo_equalizer", "mapping", {"points": "[1, 2, 3]"}, "a power of two, not 3"),
        ("turbo_equalizer", "mapping", {"table": "4ask-natral"}, "did you mean '4ask-natural'"),
        ("turbo_equalizer", "interleaver", {"link": "[0, 0, 1]"}, "must be a permutation"),
        ("turbo_equalizer", "receiver", {"detector": ""}, "detector map does not equalize"),
        ("turbo_equalizer", "receiver", {"noise_var": "-1"}, "noise_var must be a number from 0"),
        ("turbo_equalizer", "receiver", {"streams": "2"}, "Users must be the link's 1, not 2"),
        ("turbo_equalizer", "air", {"time_domain": "True"}, "link must have OFDM"),
        ("mc_cdm", "walsh", {"length": "6"}, "length must be a power of two, not 6"),
        ("mc_cdm", "ofdm", {"prefix": "2000"}, "prefix must be no longer than the symbol"),
        ("multiuser", "cdma", {"power_db": "1, 2"}, "one power for each of the 4 users"),
        ("turbo_code", "code", {"info_bits": "6000"}, "nearest: 5952 and 6016"),
        ("turbo_equalizer_nr", "code", {"standard": "wifi"}, "info_bits must be one of 324"),
        ("turbo_equalizer_nr", "code", {"standard": "", "matrix": "none.alist"}, "No such file"),
        ("link_file", "link", {"changes": "['code.generator=7,5']"}, "did you mean 'generators'"),
    ],
)
def test_bad_input_shows_on_the_block(platform, flowgraph, block, parameters, message):
    graph = edited(platform, flowgraph, block, **parameters)
    assert message in "".join(graph.get_block(block).get_error_messages())


@pytest.mark.parametrize("name", [name for name, entry in PALETTE.items() if "value" in entry])
def test_a_definition_works_as_it_comes_from_the_palette(platform, name):
    graph = platform.make_flow_graph(str(EXAMPLES / "turbo_equalizer_headless.grc"))
    block = graph.new_block(name)
    block.params["id"].set_value("new")
    graph.rewrite()
    graph.validate()
    assert block.get_error_messages() == []
    made = {**graph.namespace, "self": type("Flowgraph", (), {})}
    exec(block.get_var_make(), made)
    if name.startswith("turbo_fec_"):  # gr-fec's objects have no text of their own
        assert made["self"].new.rate() == graph.namespace["new"].rate()
        return
    assert repr(made["self"].new) == repr(graph.namespace["new"])
    assert str(graph.namespace["new"]) == "new" != str(made["self"].new)


def test_a_block_shows_the_ids_that_were_typed(platform):
    """The canvas has the ``str`` of each field's value, cut to 27 letters less its label's."""
    graph = platform.make_flow_graph(str(EXAMPLES / "moving_channel.grc"))
    graph.rewrite()
    fields = graph.get_block("link").params | graph.get_block("receiver").params
    names = ["code", "mapping", "channel", "layout", "detector", "estimator"]
    shown = [str(fields[name].get_evaluated()) for name in names]
    assert shown == ["checked", "mapping", "sky", "training", "mmse", "estimator"]


def test_a_part_under_its_id_is_the_same_part():
    detector = turbo.RnnEqualizer(sweeps=2)
    shown = shown_as("rnn", detector)
    assert shown == detector == shown and hash(shown) == hash(detector)
    assert str(detector) == repr(shown) == str(replace(shown, sweeps=2))
    assert shown_as("own", len) is len


def test_a_constellation_object_is_a_mapping():
    from gnuradio import digital

    points = [1j, -1, 1, -1j]
    stock = digital.constellation_calcdist(points, [], 4, 1).base()
    assert turbo.define("mapping", name=None, points=stock).points == pytest.approx(points)


def test_a_mistake_in_the_link_costs_no_wires(platform):
    graph = edited(platform, "multiuser", "code", generators="9")
    assert not graph.is_valid()
    wires = yaml.safe_load((EXAMPLES / "multiuser_headless.grc").read_text())["connections"]
    assert len(graph.connections) == len(wires)


@pytest.mark.parametrize(
    ("flowgraph", "block", "parameters"),
    [
        (
            "turbo_equalizer",
            "receiver",
            {"detector": "trellis", "threads": "2", "early_stop": "False"},
        ),
        ("turbo_equalizer", "code", {"generators": "[0133, 0171]", "info_bits": "1e3"}),
        ("turbo_equalizer", "isi", {"taps": "1, 0.5j"}),
        ("turbo_equalizer", "air", {"per": "esn0_db"}),
        (
            "multiuser",
            "receiver",
            {"detector": "joint", "feedback": "'extrinsic'", "users": "'successive'"},
        ),
        ("turbo_code", "code", {"standard": "", "info_bits": "1000", "puncture": "11,10,01"}),
        ("turbo_code", "mapping", {"points": "-1, 1"}),
        (
            "turbo_equalizer_nr",
            "code",
            {"standard": "", "matrix": ALIST, "info_bits": "", "code_bits": ""},
        ),
        ("ofdm_cdm_spic", "spic", {"load": "1, 0.5"}),
    ],
)
def test_one_changed_block_gives_a_flowgraph_that_runs(
    platform, tmp_path, flowgraph, block, parameters
):
    graph = edited(platform, flowgraph, block, **parameters)
    assert graph.get_error_messages() == []
    generator = platform.Generator(graph, str(tmp_path))
    generator.write()
    ran = run(top_block(Path(generator.file_path), frames=1, ebn0_db=12))
    assert (ran.errors.counts.frames, ran.errors.counts.errors) == (1, 0)
