from dataclasses import replace

import pytest

import cgmviz as cg
from cgmviz.samples import SAMPLES
from cgmviz.ui.explore.settings import PARAMETERS, Settings, from_params
from cgmviz.ui.links import explore_params
from cgmviz.viz.scene import Display
from cgmviz.viz.scene.panel import Panel

DATA = SAMPLES["lake"].load()
START = Settings.opening(SAMPLES["lake"])


def read(**params):
    return from_params(params, DATA, START)


def test_every_setting_survives_the_address():
    methods = (cg.CTMC(3e-4, noise=cg.Gaussian(0.02)), None, cg.Gravity(reach=2), cg.Barycenter(0))
    display = Display("error", "log", True, False, 0.25, DATA.space.ids[5], 0, (0.1, 0.25, 3.5))
    display = replace(display, people=False, density=False, region=(-0.1, 0, 1, 0, 0.5, 0.7))
    used = set()
    pair = Settings(methods, (1, 4), 1, display, fill_gaps=False, outage=True)
    for settings in (pair, Settings(methods, None, 3)):
        assert read(**settings.to_params()) == (settings, [])
        used |= settings.to_params().keys()
    assert used == set(PARAMETERS)


def test_a_frame_falls_on_each_missing_snapshot_whatever_else_the_link_sets():
    data = DATA.select([0, 1, 2, 8])
    settings, _ = from_params({"panel1": "linear", "frame": "50"}, data, START)
    assert set(DATA.times) <= {round(time, 9) for time in settings.span(data).times}


def test_an_outage_is_the_test_that_evaluate_makes():
    data, method = cg.sample("city").coarsen(8000), cg.Pchip()
    link = explore_params([method], "city", pair=(6, 9)) | {"outage": "on"}
    panel = Panel(from_params(link, data, START)[0].span(data), method)
    panel.solve()
    scores = cg.evaluate(data, {"it": method}, outage=2, hidden=[7, 8])
    assert panel.score.misplaced == pytest.approx(scores["misplaced"].mean())


def test_a_link_without_panels_opens_the_samples_own_view():
    settings, _ = read(flows="on")
    assert (settings.methods, settings.pair) == (START.methods, SAMPLES["lake"].pair)
    assert read(**explore_params([cg.Linear()], "lake"))[0] == Settings((cg.Linear(),))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *[("pair", text) for text in ("", "3", "4-4", "5-2", "0-99", "-1-2", "²-³", "1-2-3")],
        *[("frame", text) for text in ("-1", "1.5", "9" * 5000, "65")],
        *[("map", text) for text in ("1_2", "nan_0_1", "0_0_inf", "0.5_0.5_0")],
        ("speed", "3"),
        ("show", "<script>"),
        ("flows", "yes"),
        ("cell", "nowhere"),
    ],
    ids=lambda text: text[:12],
)
def test_a_bad_parameter_falls_back_with_a_notice(name, text):
    settings, (notice,) = read(**{name: text})
    assert settings == START
    assert name in notice
    assert len(notice) < 400


@pytest.mark.parametrize(
    ("text", "method"),
    [
        ("ctmc:q=nan", cg.CTMC()),
        ("ctmc:q=1e9", cg.CTMC()),
        ("ctmc:noise=gaussian:-1", cg.CTMC()),
        ("path:nodes=1000000000", cg.PathCGM()),
        ("linear:q=1", cg.Linear()),
        ("magic", START.methods[0]),
    ],
)
def test_a_bad_panel_keeps_what_can_be_kept(text, method):
    settings, (notice,) = read(panel1=text, panel2="observed")
    assert settings.methods == (method, None)
    assert "panel1" in notice
