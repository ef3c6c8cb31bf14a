"""Programs, flowgraphs and files of the last release still work."""

import json

import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import read_results, sweep
from gnuradio.turbo.radio import BurstReceiver, Recording
from release import pins


def pinned(name):
    return json.loads((pins.HERE / f"{name}.json").read_text())


def keeps(old, new):
    """Whether every call that fitted the old parameters means the same to the new ones."""
    # No call can name the parameter that collects the other keywords.
    old, new = (["**" if word[:2] == "**" else word for word in one] for one in (old, new))
    in_order = [word for word in old if word[0] not in ":*"]
    added = [word for word in new if word not in old]
    return (
        new[: len(in_order)] == in_order
        and set(old) <= set(new)
        and all("=" in word or word[0] == "*" for word in added)
    )


def test_the_comparison_of_signatures():
    assert keeps(["a", "b=1", ":c=2"], ["a", "b=1", "d=0", ":c=2"])
    assert keeps(["**a"], ["**b"]) and not keeps(["**a"], ["*a"])
    for new in ["a"], ["a", "b=2"], ["a", "c=0", "b=1"], ["a", "b=1", ":c"]:
        assert not keeps(["a", "b=1"], new)


def test_signatures():
    now = pins.signatures(classes_once=False)
    old = pinned("signatures")
    assert [name for name in old if name not in now or not keeps(old[name], now[name])] == []


@pytest.mark.parametrize("read", [pins.palette, pins.commands])
def test_blocks_and_commands(read):
    now = read()
    for name, entries in pinned(read.__name__).items():
        assert set(entries) - set(now[name]) == set(), name


@pytest.mark.parametrize(("name", "expected"), pinned("presets").items())
def test_a_presets_chips_and_identity(name, expected):
    assert pins.preset(name) == expected


@pytest.mark.parametrize("case", pinned("errors"), ids=lambda case: case["link"])
def test_error_counts(case):
    """Rounding differs between vector targets, which moves a few of the decisions."""
    name, *changes = case["link"].split()
    (point,) = sweep(turbo.load(name, changes), ebn0_db=case["ebn0_db"], frames=4, jobs=1).points
    assert point.errors_by_iteration == pytest.approx(case["errors_by_iteration"], rel=0.01, abs=3)


LDPC_AS_IT_WAS = ["code.metric=exact"]
TURBO_AS_IT_WAS = [*LDPC_AS_IT_WAS, "code.early_stop=false", "code.keep_state=false"]


@pytest.mark.parametrize(
    ("name", "changes", "difference"),
    [
        ("turbo code", TURBO_AS_IT_WAS, None),
        ("turbo code", [], "code"),
        ("turbo code", TURBO_AS_IT_WAS[:2], "code"),
        ("LDPC code", LDPC_AS_IT_WAS, None),
        ("LDPC code", [], "code"),
        ("LDPC code on BPSK", LDPC_AS_IT_WAS, "passes"),
        ("other base graph", LDPC_AS_IT_WAS, "base_graph"),
        ("short CRC", [], "stopping"),
        ("long CRC", [], None),
    ],
)
def test_a_result_file_takes_frames_only_from_its_own_receiver(tmp_path, name, changes, difference):
    header, point = lines = pinned("results")[name]
    path, text = tmp_path / "old.jsonl", "".join(json.dumps(one) + "\n" for one in lines)
    path.write_text(text)
    assert read_results(path).points[0].errors_by_iteration == tuple(point["errors_by_iteration"])
    link, rules = turbo.LinkFile.from_text(header["link"], changes), {"ebn0_db": 3, "frames": 8}
    if difference:
        with pytest.raises(turbo.InputError, match=f"another link: {difference} is"):
            sweep(link, **rules, jobs=1, out=path)
        assert path.read_text() == text
    else:
        (resumed,), (fresh,) = (
            sweep(link, **rules, jobs=1, out=out).points for out in (path, None)
        )
        assert resumed.frames == 8 and resumed.errors == pytest.approx(fresh.errors, abs=3)


@pytest.mark.parametrize("case", pinned("bursts"), ids=lambda case: case["recording"])
def test_a_received_burst(case):
    name, *changes = case["link"].split()
    receiver = BurstReceiver(turbo.load(name, changes).receiver)
    (frame,) = receiver.receive(Recording.open(pins.HERE / case["recording"]))
    assert (frame.data.decode(), frame.header.number) == (case["text"], 5)
    assert (frame.passes, frame.position) == (case["passes"], case["position"])
    assert frame.esn0_db == pytest.approx(case["esn0_db"], abs=0.01)
