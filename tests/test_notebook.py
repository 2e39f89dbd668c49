"""The example notebook, run as Jupyter would run it."""

import html
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[1] / "docs/examples/tour.ipynb"


def test_the_tour_is_stored_bare_and_shows_figure_finding_table_and_link(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR"):  # No kernel or profile of the user's own.
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(NOTEBOOK, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    NotebookClient(notebook, resources={"metadata": {"path": NOTEBOOK.parent}}).execute()
    outputs = {cell.id: cell.get("outputs") for cell in notebook.cells}
    above, figure, below = (output.data for output in outputs["fit"])
    assert above["text/plain"] in html.unescape(above["text/html"])
    assert " a year" in above["text/plain"]
    assert "Best fit" in [t.get("name") for t in figure["application/vnd.plotly.v1+json"]["data"]]
    assert "Slope per year</th>" in below["text/html"]
    assert 'href="http://127.0.0.1:' in outputs["explore"][0].data["text/html"]
    assert [o for cell in notebook.cells for o in cell.get("outputs", ()) if "text" in o] == []
