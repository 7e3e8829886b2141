"""What Auto chooses, and what Gravity's reach trades between accuracy and time."""

import cgmviz as cg
from benchmarks.accuracy.data import helsinki, read
from benchmarks.accuracy.page import table
from cgmviz.methods.chains.gravity import default_reach


def choice() -> str:
    return f"> {cg.Auto().choose(helsinki(2000)).reason}"


def reaches() -> str:
    """Gravity's default reach against shorter ones."""
    cases = [
        ("Helsinki workdays, 250 m, 08:00 and 16:00", helsinki(250), 1, [8, 16], 2),
        ("Woodcock, migration weeks, gap 4", read("woodcock"), 4, [8, 10, 12, 14, 42, 44, 46], 1),
    ]
    rows = []
    for name, data, gap, hidden, shorter in cases:
        methods = {
            f"{default_reach(data.space):.1f} (default)": cg.Gravity(),
            str(shorter): cg.Gravity(reach=shorter * data.space.cell_width),
        }
        scores = cg.evaluate(data, {**methods, "linear": cg.Linear()}, gap, hidden=hidden)
        means = scores.groupby("method")[["misplaced", "seconds"]].mean()
        ratios = means["misplaced"] / means["misplaced"]["linear"]
        rows += [[name, k, f"{ratios[k]:.3f}", f"{means['seconds'][k]:.2f} s"] for k in methods]
    return table(["Data", "Reach in cells", "Gravity ÷ linear", "Time per solve"], rows)
