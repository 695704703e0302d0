"""The memory of a Binder session that has run a lesson and its solved exercises. For Linux.

`python -m benchmarks.binder [PYTHON] [NN ...]` follows `.binder/` in a new environment, made by
that Python, for the lessons with those numbers or for all.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import psutil
from playwright.sync_api import Page

from tools import browser
from tools.build_notebooks import NOTEBOOKS

from ._timing import report

GUARANTEE = 450  # MB
_OPEN = """async path => {
    const tab = await jupyterapp.commands.execute('docmanager:open', {path});
    await tab.context.ready;
    await tab.sessionContext.ready;
    await tab.sessionContext.session.kernel.info;
    jupyterapp.shell.activateById(tab.id);
}"""


def install(base: str, folder: Path) -> str:
    python, root = str(folder / "venv/bin/python"), NOTEBOOKS.parent
    subprocess.run([base, "-m", "venv", folder / "venv"], check=True)
    pip = [python, "-m", "pip", "install", "--quiet", "-r", ".binder/requirements.txt"]
    subprocess.run(pip, cwd=root, check=True)
    subprocess.run([python, root / ".binder/postBuild"], cwd=folder, check=True)
    return python


def megabytes_after(lab: browser.Lab, page: Page, notebook: str) -> float:
    """Run the notebook in front. Weigh the server and its kernels, counting shared memory once."""
    browser.run_all(page)
    browser.save(page)
    cells = [c for c in nbformat.read(lab.folder / notebook, 4).cells if c.cell_type == "code"]
    if any(out.output_type == "error" for cell in cells for out in cell.outputs):
        sys.exit(f"{notebook} did not run to its end.")
    ours = {"jupyterlab", "ipykernel_launcher"}
    running = [each for each in psutil.Process().children(True) if each.status() != "zombie"]
    return sum(each.memory_full_info().pss for each in running if ours & {*each.cmdline()}) / 1e6


def main() -> None:
    chosen = tuple(word for word in sys.argv[1:] if word.isdigit())
    base = next((word for word in sys.argv[1:] if word not in chosen), sys.executable)
    lessons = [path.name for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))]
    with tempfile.TemporaryDirectory() as folder, browser.running_browser() as chromium:
        python = install(base, Path(folder))
        for name in (name for name in lessons if name.startswith(chosen or "")):
            with (
                browser.running_lab(chromium, [python, "-P"]) as lab,
                lab.open(f"notebooks/{name}") as page,
            ):
                alone = megabytes_after(lab, page, f"notebooks/{name}")
                page.evaluate(_OPEN, f"solutions/{name}")
                page.wait_for_function(
                    "n => jupyterapp.shell.currentWidget.context.path == n", arg=f"solutions/{name}"
                )
                both = megabytes_after(lab, page, f"solutions/{name}")
            figures = f"{alone:.0f} MB alone, and {both:.0f} MB with its exercises"
            report(name, figures, f"{GUARANTEE} MB", both <= GUARANTEE)


if __name__ == "__main__":
    main()
