"""One rule for every output: no input, read-only file or file of another kind is lost."""

import io
import os
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from gnuradio import turbo
from gnuradio.turbo._support.files import Kind, draft, replacing
from gnuradio.turbo._support.files.kinds import kind_of

LINK = 'info_bits = 200\ncode = { generators = "7,5" }\nmapping = { name = "4ask-natural" }\n'
BER = "ber link.toml --ebn0 3 --frames 2 --jobs 1"
WRITERS = {  # by the ending of their output
    ".toml": "design labels link.toml --esn0 5 --out",
    ".csv": "plot results --csv",
    ".svg": "plot results --plot",
    ".cf32": "send link.toml note --to",
    ".wav": "encode hfdl note --to",
    ".txt": "receive link.toml --from air.sigmf-data --out",
}
each_writer = pytest.mark.parametrize(("ending", "line"), WRITERS.items(), ids=list(WRITERS))


@pytest.fixture(autouse=True)
def _inputs(command):
    Path("link.toml").write_text(LINK)
    Path("note").write_text("a note")
    command(f"{BER} --out results")
    command("send link.toml note --to air.sigmf-data")


def folder():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@each_writer
def test_results_and_read_only_files_stay(command, ending, line):
    Path(f"kept{ending}").write_bytes(Path("results").read_bytes())
    Path(f"locked{ending}").touch(0o444)
    before = folder()
    assert "it is a result file" in command(f"{line} kept{ending}", 2)
    assert "read-only" in command(f"{line} locked{ending}", 2)
    assert folder() == before


@each_writer
def test_a_file_is_replaced_through_a_link_and_keeps_its_mode(command, ending, line):
    private, name = Path(f"private{ending}"), Path(f"name{ending}")
    private.touch(0o600)
    name.symlink_to(private)
    command(f"{line} {name}")
    first = private.stat()
    command(f"{line} {name}")
    assert name.is_symlink() and private.stat().st_mode & 0o777 == 0o600
    assert first.st_size and private.stat().st_ino != first.st_ino


@each_writer
def test_a_full_disk_spares_the_old_file(command, ending, line):
    Path(f"old{ending}").write_text("old")
    before, limits = folder(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4, limits[1]))
    try:
        complaint = command(f"{line} old{ending}", 1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert f"cannot write old{ending}: File too large" in complaint and folder() == before


@pytest.mark.parametrize("ending", [".toml", ".csv", ".cf32", ".txt"])
def test_a_named_pipe_gets_what_a_file_would(command, ending):
    os.mkfifo(pipe := Path(f"pipe{ending}"))
    heard = []
    reader = threading.Thread(target=lambda: heard.append(pipe.read_bytes()), daemon=True)
    reader.start()
    for name in pipe, f"file{ending}":
        command(f"{WRITERS[ending]} {name}")
    reader.join(60)
    assert heard == [Path(f"file{ending}").read_bytes()] and pipe.is_fifo()


@pytest.mark.parametrize(
    "line",
    [
        "send link.toml air.sigmf-data --to air.SIGMF-DATA",
        "send link.toml air.sigmf-meta --to air.sigmf-data",
        "send link.toml hard.cf32 --to soft.cf32",
        "receive link.toml --from air --out hard.cf32",
        "receive link.toml --from air.sigmf-data --out link.toml",
        "design labels link.toml --esn0 5 --out link.toml",
        "receive link.toml --from air.sigmf-data --out ./air.sigmf-meta",
        "receive link.toml --from air.sigmf-data --plugin own.py --out own.py",
    ],
)
def test_no_input_is_overwritten_by_any_name(command, line):
    os.link("air.sigmf-data", "hard.cf32")
    os.symlink("air.sigmf-data", "soft.cf32")
    Path("own.py").write_text("pass")
    before = folder()
    assert "must not overwrite an input" in command(line, 2)
    assert folder() == before


def test_the_librarys_writers_keep_the_rule():
    before = folder()
    for write in (
        lambda: turbo.write_alist([[1, 1, 0], [0, 1, 1]], "results"),
        lambda: turbo.write_interleaver(turbo.Interleaver([2, 0, 1]), "link.toml"),
        lambda: turbo.analysis.sweep("bicm-id", ebn0_db=3, frames=1, jobs=1, out="air.sigmf-data"),
    ):
        with pytest.raises(ValueError, match="remove it, or name another file"):
            write()
    assert folder() == before


def test_a_received_file_replaces_only_its_like_and_is_never_lost(command):
    Path("other.toml").write_text(LINK + "seed = 2\n")
    assert "other.toml.1" in command(f"{WRITERS['.txt']} other.toml", 2)
    assert Path("other.toml.1").read_text() == "a note" and "seed" in Path("other.toml").read_text()
    command("send link.toml link.toml --to air.sigmf-data")
    command(f"{WRITERS['.txt']} other.toml")
    assert Path("other.toml").read_text() == LINK


@pytest.mark.parametrize(
    "resaved",
    [
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", " ").encode(),
        lambda text: text.replace("\n", "\r").replace("\r", "\n", 1).encode() * 2,
        lambda text: text.encode("utf-16"),
    ],
)
def test_results_that_another_program_saved_lose_nothing(command, resaved):
    before = resaved(Path("results").read_text())
    Path("results").write_bytes(before)
    status = turbo.cli.main(f"{BER} --ebn0 4 --out results".split())
    assert Path("results").read_bytes().startswith(before)
    assert status == 2 or len(turbo.analysis.read_results("results").points) == 2


def test_standard_output_that_leads_to_a_file_is_added_to(command):
    command("design labels link.toml --esn0 5 --out expected")
    Path("log").write_text("first\n")
    saved, log = os.dup(1), os.open("log", os.O_WRONLY | os.O_APPEND)
    os.dup2(log, 1)
    try:
        assert "bit per symbol" in command(f"{WRITERS['.toml']} /dev/stdout")
        command(f"{WRITERS['.txt']} /dev/stdout")
    finally:
        os.dup2(saved, 1)
        os.close(saved), os.close(log)
    assert Path("log").read_text() == f"first\n{Path('expected').read_text()}a note"


@pytest.mark.parametrize(
    ("number", "has_nameless_files"),
    [(signal.SIGKILL, True), (signal.SIGTERM, False), (signal.SIGHUP, False)],
)
def test_a_signal_leaves_no_draft(number, has_nameless_files):
    if has_nameless_files:
        if (descriptor := draft._nameless(Path())) is None:
            pytest.skip("this file system has no files without a name")
        os.close(descriptor)
    before = folder()
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGHUP, signal.SIG_DFL)
            if not has_nameless_files:
                draft._nameless = lambda folder: None
            with replacing("note", Kind.CSV), replacing("new", Kind.CSV):
                signal.raise_signal(number)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -number
    assert folder() == before


def test_repeats_end_well_when_the_reader_has_had_the_file():
    line = ["-m", "gnuradio.turbo", "send", "link.toml", "note", "--repeat", "1e6", "--to", "-"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, *line], **pipes) as sender:
        sender.stdout.read(Path("air.sigmf-data").stat().st_size)
        sender.stdout.close()
        assert b"until the pipe was closed" in sender.stderr.read()
    assert sender.returncode == 0


def test_every_preset_and_what_the_library_writes_is_recognised():
    turbo.write_alist([[1, 1, 0], [0, 1, 1]], "matrix")
    turbo.write_interleaver(turbo.Interleaver([2, 0, 1]), "table")
    files = {"matrix": Kind.MATRIX, "table": Kind.INTERLEAVER, "air.sigmf-meta": Kind.RECORDING}
    files |= {__file__: Kind.PYTHON, "note": None}
    files |= dict.fromkeys(Path(turbo.__file__).with_name("presets").iterdir(), Kind.LINK)
    for name, kind in files.items():
        text = Path(name).read_text()
        for saved in text.encode(), text.replace("\n", "\r\n").encode("utf-16"):
            assert kind_of(io.BytesIO(saved)) == kind, name
