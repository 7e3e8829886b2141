"""The real app, in which a kind of work lasts for as long as a file of its name exists.

The last argument is the folder of those files. A test of Stop or Cancel needs this, since real
work can end before the button is pressed.
"""

import sys
import time
from pathlib import Path

import cgmviz
from cgmviz import progress
from cgmviz.cli import main
from cgmviz.io.read import steps
from cgmviz.ui.compare.tasks import Scoring
from cgmviz.ui.export import files
from cgmviz.viz.scene.panel import Panel


def held_back(work, gate_of):
    def slowly(*arguments):
        while gate_of(*arguments).exists():
            progress.report(0.5)
            time.sleep(0.05)
        return work(*arguments)

    return slowly


if __name__ == "__main__":
    gates = Path(sys.argv.pop())
    cgmviz.transport = held_back(cgmviz.transport, lambda *_: gates / "transport")
    steps.load = held_back(steps.load, lambda *_: gates / "reading")
    files.rendered = held_back(files.rendered, lambda *_: gates / "rendering")
    for kind in (Panel, Scoring):
        kind.solve = held_back(kind.solve, lambda task: gates / type(task.method).__name__)
    main()
