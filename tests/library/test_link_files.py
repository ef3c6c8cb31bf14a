import contextlib
import json
import re

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.cli import main
from gnuradio.turbo.cli.options.common import snr_values
from gnuradio.turbo.linkfile.text import parse, render
from hypothesis import given, settings
from hypothesis import strategies as st

CLEAN = """\
info_bits = 100
[code]
kind = "convolutional"
generators = "133,171"  # café
puncture = "01,11"
[mapping]
name = "4qam-gray"
point_of_label = "01323201"
[channel]
kind = "isi"
taps = [1, "0.5+0.4j"]
[detector]
kind = "rnn"
idem = false
"""


def fingerprint(file):
    seen = file.link.simulate(file.link.payload(), 0.1)
    return seen.samples.tolist(), file.receiver.detector, file.receiver.iterations


def changed(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new).encode()


AS_PEOPLE_WRITE = [
    CLEAN.encode("utf-8-sig"),
    CLEAN.encode("utf-16"),
    CLEAN.encode("cp1252"),
    CLEAN.upper().encode(),
    changed("\n", "\r\n"),
    changed("\n", "\r"),
    changed("\n", "  \n\t"),
    changed(" = ", "\u00a0=\u00a0"),
    changed('"isi"', '" ISI "'),
    changed('"rnn"', "\u201crnn\u201d"),
    changed("100", "1e2"),
    changed("100", '"100"'),
    changed("0.5+0.4j", "0.5 + 0.4i"),
    changed('"01,11"', "01,11"),
    changed('"01,11"', '["01", "11"]'),
    changed('"01,11"', "[[0, 1], [1, 1]]"),
    changed('"01323201"', "01323201"),
    changed('"01323201"', "[0, 1, 3, 2, 3, 2, 0, 1]"),
    *(
        changed('"133,171"', generators)
        for generators in (
            "133 171",
            "133,171",
            "[133, 171]",
            "[\n133,\n171,\n]",
            "[0o133, 0o171]",
            "[0133, 0171]",
            '"133 171"',
            '"0o133, 0171"',
            '["133", "171"]',
        )
    ),
]


@pytest.mark.parametrize("data", AS_PEOPLE_WRITE, ids=range(len(AS_PEOPLE_WRITE)))
def test_reads_what_people_write(tmp_path, data):
    path = tmp_path / "mon lien é.toml"
    path.write_bytes(data)
    assert fingerprint(turbo.load(path)) == fingerprint(turbo.LinkFile.from_text(CLEAN))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("generators", "generater", "line 4, .code.: generater is no key.*'generators'"),
        ("[mapping]", "[maping]", "line 6: maping is no key.*'mapping'"),
        ("4qam-gray", "4qam-grey", "line 7.*did you mean '4qam-gray'"),
        ("133", "138", "line 4.*octal.*138"),
        ("100", "-1", "line 1: info_bits.*-1"),
        ("100", "1e30", "line 1: info_bits"),
        ("idem", "load", "line 14.*load is no key of .detector. of kind rnn"),
        ('"0.5+0.4j"', "0.5+0.4k", "line 11.*taps must hold numbers.*0.4k"),
        ("info_bits = 100", "format = 2\ninfo_bits = 100", "a later gr-turbo"),
        ("info_bits = 100", "", "info_bits is missing"),
        ("[code]", "INFO_BITS = 5\n[code]", "info_bits is given twice"),
        ('"rnn"\nidem = false', '"map"', "line 12.*does not equalize"),
        ('"133,171"', "[0x5b, 0x79]", "line 4.*octal"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, message):
    with pytest.raises(ValueError, match=message):
        turbo.LinkFile.from_text(changed(old, new).decode())


PLAIN = st.one_of(
    st.booleans(),
    st.integers(-3, 70),
    st.integers(),
    st.floats(),
    st.text(max_size=6),
    st.sampled_from(["7,5", "bpsk", "1e3"]),
)
VALUES = st.recursive(
    PLAIN,
    lambda one: (
        st.lists(one, max_size=4) | st.dictionaries(st.text("12a", max_size=2), one, max_size=2)
    ),
    max_leaves=5,
)
OPTIONAL = [
    "puncture",
    "gray_fraction",
    "points",
    "power_db",
    "prefix",
    "fft_size",
    "interleaver",
    "metric",
    "recursive",
    "sweeps",
    "seed",
]


@given(st.sampled_from(turbo.presets()), st.data())
@settings(max_examples=600)
def test_any_value_gives_a_link_or_a_refusal(preset, data):
    entries = turbo.load(preset).settings
    table = data.draw(
        st.sampled_from([entries, *(one for one in entries.values() if isinstance(one, dict))])
    )
    table[data.draw(st.sampled_from([*table, *OPTIONAL]))] = data.draw(VALUES)
    with contextlib.suppress(ValueError):
        assert turbo.LinkFile.from_text(render(entries)).link.chips > 0


@given(
    st.integers(0, len(CLEAN)), st.integers(0, 9), st.text("\n\"'[]{}=,.#\\ 0oé\x00", max_size=5)
)
@settings(max_examples=300)
def test_any_damage_gives_a_link_or_a_refusal(start, cut, inserted):
    with contextlib.suppress(ValueError):
        assert (
            turbo.LinkFile.from_text(CLEAN[:start] + inserted + CLEAN[start + cut :]).link.chips > 0
        )


@given(st.sampled_from(turbo.presets()), st.text())
def test_written_settings_read_back(preset, description):
    entries = {**turbo.load(preset).settings, "description": description}
    assert parse(render(entries)) == entries


def test_changes_as_typed_on_a_command_line():
    changes = [
        "detector.sweeps=2",
        "channel.taps=1,0.5i",
        "code.generators=23,35",
        "Mapping.Name=bpsk,4ask-gray",
    ]
    file = turbo.load("turbo-equalizer-trellis", [*changes, "detector.kind=rnn"])
    assert file.receiver.detector == turbo.RnnEqualizer(sweeps=2)
    assert file.link.code.polynomials == (0o23, 0o35)
    assert file.link.mapping.bits_per_symbol == 1.5
    np.testing.assert_allclose(file.link.taps, np.array([1, 0.5j]) / 1.25**0.5, rtol=1e-6)
    assert fingerprint(turbo.LinkFile.from_text(file.text)) == fingerprint(file)
    assert turbo.load("mc-cdm-inner", ["inner_code="]).link.inner_code is None


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("5", [5]),
        ("3,4.5", [3, 4.5]),
        ("-2:-1:0.5", [-2, -1.5, -1]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("2:0:1", [2, 1, 0]),
        ("2:0:-1", [2, 1, 0]),
        ("1 : 3 dB", [1, 2, 3]),
    ],
)
def test_snr_ranges(text, values):
    assert snr_values("--ebn0", text) == values


@pytest.mark.parametrize(
    "text", ["", "x", "nan", "0:1:0", "0:1:-1", "0:0.5:4", "0:100:1e-9", "1:2:1:1"]
)
def test_bad_snr_ranges(text):
    with pytest.raises(ValueError, match="--ebn0 must"):
        snr_values("--ebn0", text)


def test_the_links_command(capsys):
    assert main(["links", "--json"]) == 0
    assert [one["name"] for one in json.loads(capsys.readouterr().out)["links"]] == turbo.presets()
    assert main(["links", "multiuser", "--set", "spreading.users=6"]) == 0
    assert turbo.LinkFile.from_text(capsys.readouterr().out).link.users == 6
    assert main(["links", "multiusr"]) == 2
    assert re.search(
        "neither a preset nor a file; did you mean 'multiuser'", capsys.readouterr().err
    )
