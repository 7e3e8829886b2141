"""What accuracy costs in time."""

import time

import cgmviz as cg
from benchmarks.accuracy.data import helsinki, read
from benchmarks.accuracy.page import table
from benchmarks.report import _hardware as hardware
from cgmviz.methods.gravity import default_reach

_AUTO_SECONDS = 10


def time_to_choose() -> str:
    data, started = helsinki(2000), time.process_time()
    series = cg.reconstruct(data, cg.Auto())
    series.at(8.5)
    seconds = time.process_time() - started
    return (
        f"On all 24 hours of Helsinki workdays at 2 km, Auto chooses and gives a frame in "
        f"{seconds:.1f} s of processor time. The target of about {_AUTO_SECONDS} s is "
        f"{'met' if seconds <= _AUTO_SECONDS else '**missed**'}. It says:\n\n> {series.notes[0]}"
        f"\n\nTimes on this page are for one thread, on {hardware()}."
    )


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
