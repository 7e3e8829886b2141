"""The paper's experiment, with Helsinki standing in for Tokyo."""

import cgmviz as cg
from benchmarks.accuracy.data import helsinki
from benchmarks.accuracy.page import table
from cgmviz.evaluation.summary import DAY_PARTS, by_time_of_day, percent
from cgmviz.methods.base import Method
from cgmviz.viz.labels import method_label

# The mean MAPE in all hours and in each part of the day, from the appendix of Akagi et al. (2020).
_TOKYO: dict[Method, tuple[float, ...]] = {
    cg.CTMC(q=0.01): (0.027, 0.017, 0.027, 0.037, 0.023, 0.029, 0.027),
    cg.CTMC(q=0.1): (0.075, 0.064, 0.073, 0.086, 0.078, 0.076, 0.069),
    cg.Barycenter(epsilon=0.1): (0.097, 0.019, 0.105, 0.157, 0.047, 0.145, 0.086),
    cg.Barycenter(epsilon=0.2): (0.172, 0.117, 0.173, 0.220, 0.149, 0.196, 0.160),
}


def beside_the_paper() -> str:
    data = helsinki(2000)
    methods = {method_label(one): one for one in (*_TOKYO, cg.Linear(), cg.Pchip(), cg.Auto())}
    scores = cg.evaluate(data, methods)
    mape = by_time_of_day(scores, data.timeline, "mape").set_index(["method", "hours"])["mean"]
    misplaced = scores.groupby("method")["misplaced"].mean()
    parts, rows = ["All", *DAY_PARTS], []
    for name, method in methods.items():
        if method in _TOKYO:
            rows.append([name, "Tokyo (paper)", *(f"{one:.3f}" for one in _TOKYO[method]), ""])
        ours = (f"{mape[name, part]:.3f}" for part in parts)
        rows.append([name, "Helsinki", *ours, percent(misplaced[name])])
    theirs = sorted(_TOKYO, key=lambda method: _TOKYO[method][0])
    order = " < ".join(map(method_label, theirs))
    rankings = {"MAPE": mape.xs("All", level="hours"), "misplaced share": misplaced}
    findings = [
        f"By {metric}, Helsinki {_agrees([errors[method_label(one)] for one in theirs])}, and "
        f"the lowest of all {len(methods)} is {errors.idxmin()}."
        for metric, errors in rankings.items()
    ]
    return (
        f"{table(['Method', 'Data', *parts, 'Misplaced'], rows)}\n\n"
        f"The paper's order is {order}.\n" + "\n".join(findings)
    )


def _agrees(errors: list[float]) -> str:
    return "gives the same order" if errors == sorted(errors) else "gives another order"
