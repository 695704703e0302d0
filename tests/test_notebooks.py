"""What nbval cannot see in the lessons."""

import re

import nbformat
import pytest

import epilab as el
from tools.build_notebooks import NOTEBOOKS, built, every_source, is_current, sources

HEADINGS = [
    *["Aim", "Background", "The model", "Worked example", "Explore", "Strengths and limits"],
    *["Tasks", "In a paper you will see", "Self-study questions", "Going further", "Reading"],
]

PAGES = [source for source in every_source() if source.parents[1] == NOTEBOOKS]
lessons = pytest.mark.parametrize("source", sources(), ids=lambda source: source.stem)
pages = pytest.mark.parametrize("source", PAGES, ids=lambda source: source.stem)


def read(source):
    return nbformat.read(built(source), 4)


def prose(source):
    return "\n\n".join(cell.source for cell in read(source).cells if cell.cell_type == "markdown")


def test_every_notebook_has_a_source():
    assert sorted(NOTEBOOKS.glob("*.ipynb")) == [built(source) for source in PAGES]


@pages
def test_the_notebook_agrees_with_its_source(source):
    assert is_current(source), "run: python start.py build"


@lessons
def test_outputs_are_stored_and_need_no_kernel(source):
    cells = [cell for cell in read(source).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert sum(bool(cell.outputs) for cell in cells) > len(cells) / 2
    for cell in cells:
        kinds = {kind for output in cell.outputs for kind in output.get("data", ())}
        assert not any("widget" in kind for kind in kinds)
        assert "el.explore(" not in cell.source or {"text/html", "image/svg+xml"} <= kinds
        assert "el.plot(" not in cell.source or "image/png" in kinds
        printed = "".join(output.get("text", "") for output in cell.outputs)
        assert not re.search(r"\.py:\d|site-packages|Traceback", printed)


@lessons
def test_the_lesson_has_the_usual_headings(source):
    assert re.findall(r"^## (.+)", prose(source), re.MULTILINE) == HEADINGS


@pages
def test_links_lead_somewhere(source):
    targets = re.findall(r"\]\((?!http|#)([^)#\s]+)", prose(source))
    assert targets
    assert [target for target in targets if not (NOTEBOOKS / target).exists()] == []


@pages
def test_a_blank_in_a_model_survives_on_colab(source):
    """Its IPython takes `...` on a cell's second line for a prompt, and removes it."""
    code = [cell.source for cell in read(source).cells if cell.cell_type == "code"]
    assert [text for text in code if re.match(r'.*\n\.\.\.\s(?!""")', text)] == []


@pages
def test_code_cells_are_short(source):
    code = [cell.source for cell in read(source).cells if cell.cell_type == "code"]
    assert [text for text in code if len(text.splitlines()) > 16] == []


def test_the_practice_file_differs_from_the_real_counts_only_as_listed():
    real = el.datasets.load("ebola_kikwit_1995").query("reporting == 1")
    rough = el.read_cases(NOTEBOOKS / "data" / "kikwit_practice.csv", keep_repeats=True)
    rough = rough[~rough.index.duplicated()]
    assert list(rough.index) == list(real.index)
    onsets, deaths = rough["Onsets"] - real["onsets"], rough["Deaths"] - real["deaths"].cumsum()
    assert onsets["1995-05-15":"1995-05-21"].sum() == 0
    assert list(onsets[onsets != 0].index.strftime("%m-%d")) == [
        *(f"05-{day}" for day in range(15, 22)),
        "06-13",
    ]
    assert list(deaths[deaths != 0].index.strftime("%m-%d")) == ["06-21"]


@pytest.mark.parametrize("source", every_source(), ids=lambda path: path.stem)
def test_every_figure_has_alternative_text(source):
    outputs = (output for cell in read(source).cells for output in cell.get("outputs", []))
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    assert all(picture.metadata.get("image/png", {}).get("alt") for picture in pictures)
