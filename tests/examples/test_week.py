"""The example notebook, run in a Jupyter kernel as a reader would run it."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
CHART = "application/vnd.plotly.v1+json"


def code_cells():
    notebook = nbformat.read(ROOT / "examples" / "week.ipynb", as_version=4)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def loads_plotly(output):
    """Plotly 6.0 sends its script as an output of its own, before the first chart."""
    data = output.get("data", {})
    return list(data) == ["text/html"] and "PlotlyConfig" in data["text/html"]


def test_the_notebook_is_stored_without_outputs():
    assert [cell.source for cell in code_cells() if cell.outputs] == []


def test_each_cell_shows_a_table_or_a_chart_and_no_warning(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.v4.new_notebook(cells=code_cells())
    NotebookClient(notebook, kernel_name="python3").execute(cwd=tmp_path)
    shown = []
    for cell in notebook.cells:
        (output,) = (output for output in cell.outputs if not loads_plotly(output))
        shown.append(output.data)
    plant, result, frame, gantt, simulation, risks, replan, new_gantt = shown
    assert "3 machines, 5 orders, 15 operations" in plant["text/html"]
    assert "15 operations" in result["text/html"]
    assert "2027-03-01 08:00:00" in frame["text/html"]
    assert gantt[CHART]["layout"]["yaxis"]["ticktext"] == ["Saw", "Booth", "Drying room"]
    assert "Harbour Hotel" in simulation["text/html"]
    assert sorted(risks[CHART]["layout"]["yaxis"]["ticktext"]) == list("ABCDE")
    assert "Replan at Tue 02 Mar 08:00" in replan["text/html"]
    assert "<td>earlier</td>" in replan["text/html"]
    assert new_gantt[CHART]["layout"]["shapes"][0]["x0"] == "2027-03-02 08:00:00"
