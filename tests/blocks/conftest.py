import inspect

import pytest
from gnuradio import gr


@pytest.fixture(scope="session")
def platform():
    """GRC without a window."""
    from gnuradio.grc.core.platform import Platform

    parts = gr.major_version(), gr.api_version(), gr.minor_version()
    options = {"version": gr.version(), "version_parts": parts, "prefs": gr.prefs()}
    if "install_prefix" in inspect.signature(Platform.Config).parameters:  # in later releases
        options["install_prefix"] = gr.prefix()
    made = Platform(**options)
    made.build_library()
    return made
