"""decode and encode, on files and pipes as people have them."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from air.test_hfdl import downlink
from gnuradio.turbo.cli import main
from scipy.io import wavfile

TEXT = "Grüße \x1b[2J\x07\u202e from\r\nafar"
COMMAND = [sys.executable, "-m", "gnuradio.turbo"]


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with a file "in", and gives its output and its complaint."""
    monkeypatch.chdir(tmp_path)
    Path("in").write_bytes(TEXT.encode())

    def run(line, status=0):
        found = main(line.split())
        output, complaint = capsys.readouterr()
        assert found == status, complaint
        return (json.loads(output) if "--json" in line and output else output), complaint

    return run


def texts(result):
    return [frame["contents"]["text"] for frame in result[0]["frames"]]


@pytest.mark.parametrize(("form", "mode"), [("hfdl", "1800-double"), ("MIL_110A", "600short")])
@pytest.mark.parametrize(
    ("target", "source"),
    [
        ("a.wav", "a.wav"),
        ("a.wav --rate 44100 --centre 2500", "a.wav --centre 1250,2500"),
        ("a.WAV --iq --rate 96000 --centre -30000 --sample-type cf32", "a.WAV"),
        ("a.sigmf-data --rate 3000", "a.sigmf-meta"),
        ("a.cu8 --rate 1.024e6 --centre 250e3", "a.cu8 --rate 1.024e6 --centre 250e3"),
    ],
)
def test_there_and_back(command, form, mode, target, source):
    sent, _ = command(f"encode {form} in --mode {mode} --to {target} --json")
    result = command(f"decode {form} --from {source} --json")
    assert texts(result) == [TEXT] and sent["frames"] == 1
    assert result[0]["seconds"] == pytest.approx(sent["seconds"])
    keys = {"hex", "time_s", "centre_hz", "offset_hz", "bit_rate", "snr_db", "passes"}
    assert keys <= result[0]["frames"][0].keys()


def test_octets_whose_checksums_hold_are_sent_as_they_are(command):
    bursts = [downlink(b"\x0d\xff\xd1AB1234" + bytes(5)), downlink(b"\x0d\xff\xffhello")]
    Path("in").write_bytes(b"".join(bursts))
    assert command("encode hfdl in --to a.wav --json")[0]["frames"] == 2
    frames = command("decode hfdl --from a.wav --json")[0]["frames"]
    assert [one["hex"] for one in frames] == [one.hex() for one in bursts]
    first, second = command("decode hfdl --from a.wav")[0].splitlines()
    assert all(word in first for word in ("0.391 s", "SNR", "1 pass", "7 (Shannon)", "AB1234"))
    assert second.endswith('"hello"')


@pytest.mark.parametrize("form", ["hfdl", "mil-110a"])
def test_received_text_is_escaped(command, form):
    command(f"encode {form} in --to a.wav")
    (line,) = command(f"decode {form} --from a.wav")[0].splitlines()
    assert line.isprintable() and line.endswith(r'"Grüße \x1b[2J\x07\u202e from\r\nafar"')


def test_a_pipe_gives_each_message_before_it_ends(command):
    command("encode hfdl in --to a.wav --snr 5")
    sound = wavfile.read("a.wav")[1]
    line = [*COMMAND, "decode", "hfdl", "--from=-", "--sample-type=s16", "--rate=12000"]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as decoder:
        for _ in range(2):
            decoder.stdin.write(np.pad(sound, (0, 24000)).tobytes())
            decoder.stdin.flush()
            assert b"afar" in decoder.stdout.readline()
        decoder.stdin.close()
        assert decoder.wait(60) == 0


def test_encode_into_decode_on_a_terminal_without_unicode(command):
    both = "encode mil-110a - --to - < in", "decode mil-110a --from -"
    pipe = " | ".join(f"PYTHONIOENCODING=ascii {' '.join(COMMAND)} {one}" for one in both)
    assert b"Gr\\xfc\\xdfe" in subprocess.check_output(pipe, shell=True, timeout=60)


def test_a_live_source(command):
    device = "driver=turbo,pace=clock,noise_var=1e-4 --sample-rate 12000"
    result, complaint = command(f"decode hfdl --from {device} --seconds 0.5 --json", 1)
    assert (result["frames"], result["seconds"]) == ([], 0.5)
    assert "no hfdl signal was found anywhere in 0.5 s of I/Q at 12000" in complaint


@pytest.mark.parametrize("form", ["hfdl", "mil-110a"])
@pytest.mark.parametrize("mix", [(1, 1), (1, 0), (0, 1), (1, -0.5)])
def test_stereo_audio_gives_each_message_once(command, form, mix):
    command(f"encode {form} in --to a.wav --snr 20")
    rate, sound = wavfile.read("a.wav")
    wavfile.write("a.wav", rate, np.outer(sound, mix).astype(np.int16))
    assert texts(command(f"decode {form} --from a.wav --json")) == [TEXT]


@pytest.mark.parametrize(("form", "mode"), [("hfdl", 1800), ("mil-110a", 2400)])
def test_hum_and_dc_far_above_the_signal(command, form, mode):
    command(f"encode {form} in --mode {mode} --to a.wav")
    rate, sound = wavfile.read("a.wav")
    hum = 0.4 + 0.4 * np.sin(2 * np.pi * 60 / rate * np.arange(len(sound)))
    wavfile.write("a.wav", rate, np.float32(hum + 0.004 * sound / sound.std()))
    assert texts(command(f"decode {form} --from a.wav --json")) == [TEXT]


def test_the_options_of_the_receiver(command):
    command("encode hfdl in --mode 1800 --to a.wav --snr 8 --fading mid-disturbed --seed 2")
    for option in "--iterations 1", "--set detector.kind=ep", "--set estimator.kind=training":
        assert texts(command(f"decode hfdl --from a.wav {option} --json")) == [TEXT]


def test_a_file_that_is_cut_short_gives_what_it_holds_and_says_so(command):
    Path("in").write_bytes(b"x" * 100)
    command("encode hfdl in --to a.wav")
    Path("a.wav").write_bytes(Path("a.wav").read_bytes()[:80_001])
    result = command("decode hfdl --from a.wav --json")
    assert texts(result) == ["x" * 54] and "a.wav is truncated" in result[1]
    assert "1 of 2 preambles gave no message" in result[1]
    Path("a.wav").write_bytes(Path("a.wav").read_bytes()[:20_000])
    assert "behind the 1 preamble" in command("decode hfdl --from a.wav", 1)[1]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("decode mil-110a --from a.wav --json", 1, "within 80 Hz of 1800 Hz"),
        ("decode hfdl --from in", 2, "in: the sample type is unknown"),
        ("decode hfdl --from text.wav", 2, "it is no WAV file"),
        ("decode hfdl --from nothing.wav", 2, "cannot read nothing.wav"),
        ("decode hfdl --from in --sample-type cu8", 2, "give --sample-rate"),
        ("decode hfdl --from in --sample-type q8", 2, "or a real one such as s16"),
        ("decode hfdl --from a.wav --rate 4000", 2, "at least 4680 Hz to hold a signal at 1440"),
        ("decode hfdl --from a.wav --centre 0", 2, "at least 900 Hz in audio"),
        ("decode hfdl --from a.wav --centre x", 2, "centre must be a number"),
        ("decode hfdl --from a.wav --iterations 0", 2, "iterations must be"),
        ("decode hfdl --from a.wav --set baud=1", 2, "baud is no key"),
        ("decode hfdl --from a.wav --set estimator.kind=perfect", 2, "cannot be perfect"),
        ("decode hdfl --from a.wav", 2, "did you mean 'hfdl'"),
        ("decode hfdl --from a.wav --set receiver.iterations=1", 2, "--iterations sets"),
        ("decode multiuser --from a.wav", 2, "has no [air] section"),
        ("encode hfdl in --mode 900 --to a.wav", 2, "mode must be one of 300, 600"),
        ("encode mil-110a in --mode 4800L --to a.wav", 2, "mode must be one of"),
        ("encode hfdl in --to a.wav --fading calm", 2, "profile must be one of"),
        ("encode hfdl a.wav --to a.wav", 2, "must not overwrite"),
        ("encode hfdl in --to a.mp3", 2, "must end in"),
        ("receive multiuser --from a.wav --out b", 2, "it is audio, where I and Q are needed"),
        ("send turbo-code in --to b.cf32 --set air.preamble=64", 2, "use encode and decode"),
    ],
)
def test_clear_errors(command, line, status, message):
    command("encode hfdl in --to a.wav")
    Path("text.wav").write_text("no sound")
    before = Path("a.wav").read_bytes()
    output, complaint = command(line, status)
    assert message in complaint and (status == 2 or output["frames"] == [])
    assert Path("a.wav").read_bytes() == before
