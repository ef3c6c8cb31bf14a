"""What holds for every test."""

import os

import pytest


@pytest.fixture(autouse=True)
def _own_environment():
    """A command that runs in this process redirects GNU Radio's log through the environment."""
    before = dict(os.environ)
    yield
    if "GR_CONF_LOG_LOG_FILE" not in before:
        os.environ.pop("GR_CONF_LOG_LOG_FILE", None)
