"""Plots and progress in a real Jupyter kernel."""

import base64

import pytest
from jupyter_client.manager import start_new_kernel

START = """
import polyadapt.display.notebooks
model = polyadapt.Model(population_size=100, selection=0.1, theta=1, effects=polyadapt.Equal())
"""


@pytest.fixture(scope="module")
def cell():
    """Runs a cell, and gives what it displayed, by type of content."""
    manager, client = start_new_kernel(startup_timeout=120)

    def run(code):
        shown = []
        reply = client.execute_interactive(code, timeout=300, output_hook=lambda message: shown.append(message))
        assert reply["content"]["status"] == "ok", reply["content"]
        return [message["content"]["data"] for message in shown if "data" in message["content"]]

    try:
        run(START)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_a_plot_shows_once_with_and_without_pyplot(cell):
    for before in ("", "import matplotlib.pyplot as plt; plt.close(plt.figure())"):
        cell(before)
        shown = cell("polyadapt.plot(polyadapt.predict(model, range(20)))")
        (picture,) = [content["image/png"] for content in shown if "image/png" in content]
        assert base64.b64decode(picture).startswith(b"\x89PNG")


def test_a_long_call_shows_one_bar_and_clears_it(cell):
    cell("polyadapt.display.notebooks._SHOWN_AFTER, polyadapt.display.notebooks._REDRAWN_EVERY = 0, 0.02")
    call = "result = polyadapt.compare(model, [200], replicates=50_000, seed=1, threads=1{})"
    *during, last = (content["text/plain"] for content in cell(call.format("")))
    assert all(text.startswith("comparing: ") for text in during)
    assert any("% done, about" in text for text in during)
    assert last == ""
    assert not any("comparing" in content["text/plain"] for content in cell(call.format(", progress=abs")))


def test_a_short_call_shows_nothing(cell):
    cell("polyadapt.display.notebooks._SHOWN_AFTER = 300")
    assert cell("result = polyadapt.simulate(model, [5], replicates=2)") == []
