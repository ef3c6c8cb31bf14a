"""Sweeps on Dask, on a cluster that listens on loopback only."""

import logging
import re
import sys

import pytest
from flowgraphs import ROOT
from gnuradio.turbo.analysis import sweep

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")


def local_cluster(**options):
    return distributed.LocalCluster(
        host="127.0.0.1",
        scheduler_port=0,
        threads_per_worker=1,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
        **options,
    )


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(command, folder, link, counts):
    line = "ber link.toml --ebn0 4,6 --frame-errors 150"
    with local_cluster(n_workers=2, local_directory=str(folder)) as cluster:
        ours = [psutil.Process(), *(psutil.Process(one.pid) for one in cluster.workers.values())]
        sockets = [
            one for process in ours for one in process.connections() if one.status == "LISTEN"
        ]
        assert {one.laddr.ip for one in sockets} == {"127.0.0.1"}

        on_cluster = f"{line} --scheduler {cluster.scheduler_address}"
        assert command(f"{on_cluster} --detector own.py:DiesOnce") == command(line)
        assert (folder / "died").exists()
        vary = "--vary detector.kind=map,mmse --limits"
        assert command(f"{on_cluster} {vary}") == command(f"{line} {vary}")
        assert "own.py, line 18" in command(f"{on_cluster} --detector own.py:Faulty", 1)

        with distributed.Client(cluster) as client:
            there = sweep(link, ebn0_db=5, precision=0.2, scheduler=client)
            assert client.status == "running"
    assert counts(there) == counts(sweep(link, ebn0_db=5, precision=0.2, jobs=1))


def test_a_sweep_waits_for_workers_and_ends_if_its_scheduler_does(folder, link, caplog):
    def meddle(curve, share):
        if curve.points:
            cluster.close()
        else:
            cluster.scale(1)

    with (
        local_cluster(
            n_workers=0, processes=False, protocol="tcp", local_directory=str(folder)
        ) as cluster,
        pytest.raises((RuntimeError, OSError), match="cluster"),
    ):
        sweep(
            link, ebn0_db=20, frame_errors=1, scheduler=cluster.scheduler_address, progress=meddle
        )
    assert "first worker" in caplog.text


def test_a_bad_address_is_bad_input(command):
    assert "tcp://HOST:8786" in command(
        "ber link.toml --ebn0 4 --scheduler tcp://127.0.0.1:port", 2
    )


def test_without_dask_the_cure_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "python3-distributed" in command("ber link.toml --ebn0 4 --scheduler 127.0.0.1:1", 1)


def test_the_manuals_recipes_keep_the_status_pages_off_the_network():
    page = (ROOT / "docs/simulation.md").read_text()
    commands = re.findall(r"\bdask (?:scheduler|worker) .*", page)
    assert len(commands) == 4 and all("--dashboard-address 127.0.0.1:" in one for one in commands)
