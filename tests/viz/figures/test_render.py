from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import imageio_ffmpeg
import numpy as np
import pytest
import shapely
from matplotlib.text import Text
from PIL import Image, ImageColor, ImageSequence

import cgmviz as cg
from cgmviz.viz.figures import animation, lettering
from cgmviz.viz.figures.lettering import Lettering
from cgmviz.viz.figures.picture import Pictures
from cgmviz.viz.figures.playback import Moment, moments
from cgmviz.viz.render import Look, font_advice, render
from cgmviz.viz.scene import Display, Scene
from cgmviz.viz.scene.outlines import Outlines
from cgmviz.viz.scene.panel import Panel
from cgmviz.viz.span import Span

# Everyone goes from the top left to the bottom right, by way of the top right.
DATA = cg.Snapshots(
    [[80, 0, 0, 0], [0, 80, 0, 0], [0, 0, 0, 80]], [6, 7, 10], cg.Space.grid(2, 2), time_unit="hour"
)
LOOK = Look("A title", "A credit", width=481)


@pytest.fixture
def written(monkeypatch):
    """The texts that are drawn."""
    texts, draw = [], Text.draw
    monkeypatch.setattr(Text, "draw", lambda *args: (texts.append(args[0].get_text()), draw(*args)))
    return texts


def scene_of(methods=(cg.Linear(), None), **display):  # noqa: B008
    return Scene.solved(
        Span.pair(DATA, 0, 2), methods, Display(scale="linear", **{"people": False} | display)
    )


def cell_colours(picture, scene, panel=0):
    """The colours in the middle of the four cells of a panel."""
    box = Pictures(scene, LOOK).layout.maps[panel]
    x, y, reach = box.left + box.width / 2, box.top + box.height / 2, box.height / 4
    places = np.array([(x + i * reach, y + j * reach) for j in (-1, 1) for i in (-1, 1)])
    across, down = (places * LOOK.pixels_per_unit).astype(int).T
    return np.asarray(picture)[down, across, :3].astype(int)


def assert_shows(picture, scene, values, panel=0, within=2):
    colours, land = scene.scale.colours(np.array(values, float)), ImageColor.getrgb(LOOK.theme.land)
    expected = land + colours[:, 3:] / 255 * (colours[:, :3].astype(int) - land)
    np.testing.assert_allclose(cell_colours(picture, scene, panel), expected, atol=within)


def png(tmp_path, scene, look=LOOK):
    render(tmp_path / "still.png", scene, look)
    with Image.open(tmp_path / "still.png") as picture:
        return picture.copy()


@pytest.mark.parametrize(
    ("display", "estimate", "observed"),
    [
        ({"frame": 30}, [60, 0, 0, 20], [0, 80, 0, 0]),
        ({"frame": 60, "show": "change"}, [-80, 0, 0, 80], [-80, 0, 0, 80]),
        ({"frame": 2, "show": "error"}, [60, -80, 0, 20], [0, 0, 0, 0]),
        ({"frame": 30, "map": (0.75, 0.75, 8)}, [20] * 4, [0] * 4),
    ],
)
def test_a_still_has_each_cells_colour_in_its_place(tmp_path, display, estimate, observed):
    scene = scene_of(**display)
    picture = png(tmp_path, scene)
    assert_shows(picture, scene, estimate)
    assert_shows(picture, scene, observed, panel=1)


def test_a_gif_runs_evenly_in_time_through_uneven_snapshots(tmp_path):
    scene = scene_of(speed=4)
    render(tmp_path / "a.gif", scene, LOOK)
    with Image.open(tmp_path / "a.gif") as gif:
        shots = [(s.convert("RGB"), s.info["duration"]) for s in ImageSequence.Iterator(gif)]
        assert gif.info["loop"] == 0
    assert [delay for _, delay in shots] == [100] * 15 + [1000]
    for index in (0, 5, 15):
        assert_shows(
            shots[index][0], scene, [80 - 80 * index / 15, 0, 0, 80 * index / 15], within=5
        )
        assert shots[index][0].getpixel((0, 0)) == (255, 255, 255)


@pytest.mark.parametrize("suffix", [".mp4", ".webm"])
def test_a_video_keeps_the_colours_and_the_length(tmp_path, suffix):
    scene, path = scene_of(speed=4), tmp_path / f"-y a:b %d{suffix}"
    render(path, scene, LOOK)
    about, *frames = imageio_ffmpeg.read_frames(path)
    assert about["pix_fmt"].startswith("yuv420p")
    assert len(frames) / about["fps"] == pytest.approx(2.5, abs=0.05)
    for frame, values in ((frames[0], [80, 0, 0, 0]), (frames[-1], [0, 0, 0, 80])):
        assert_shows(Image.frombytes("RGB", about["size"], frame), scene, values, within=6)


def test_a_failing_ffmpeg_is_reported_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setitem(animation._CODECS, ".mp4", "-c:v absent")
    with pytest.raises(OSError, match=r"FFmpeg failed .*absent"):
        render(tmp_path / "a.mp4", scene_of(), LOOK)
    assert not list(tmp_path.iterdir())


def test_the_error_view_only_stops_at_hidden_snapshots():
    assert set(moments(scene_of(show="error"), 10)) == {Moment(30)}


def test_a_picture_has_its_titles_clock_legend_and_credit(tmp_path, written):
    png(tmp_path, scene_of(frame=30), replace(LOOK, title="</script> **x** $x$\n=1+1"))
    assert {
        *("</script> **x** $x$ =1+1", "Data: A credit.", "Linear", "Observed", "07:00"),
        *("People per cell", "0", "40", "≥80", "100% misplaced at this hidden snapshot"),
    } <= set(written)


def test_arrows_lie_between_origin_and_destination(tmp_path):
    scene = scene_of([cg.CTMC(q=1), cg.Linear()], flows=True)
    look = replace(LOOK, width=1280)
    ink = (np.asarray(png(tmp_path, scene, look)) == ImageColor.getrgb(look.theme.arrows)).all(-1)
    down, across = np.nonzero(ink)
    box = Pictures(scene, look).layout.maps[0]
    assert box.left < across.min() < across.max() < box.right
    assert np.ptp(across) == pytest.approx(box.height / 2, rel=0.15)
    assert np.corrcoef(across, down)[0, 1] > 0.8


def test_a_still_alone_is_the_picture_that_the_whole_scene_gives(tmp_path):
    span, display = Span.pair(DATA, 0, 2), Display(frame=20, flows=True)
    still, whole = (Scene.solved(span, [cg.CTMC(q=1)], display, still=one) for one in (True, False))
    assert len(still.panels[0].frames) == 4
    np.testing.assert_allclose(png(tmp_path, still), png(tmp_path, whole), atol=1)
    with pytest.raises(cg.InputError, match="only a PNG"):
        render(tmp_path / "a.gif", still)


def test_dots_are_drawn_where_the_journeys_are(tmp_path):
    look = replace(LOOK, width=1280)

    def middle_of_dots(frame):
        scene = scene_of([cg.Displacement()], people=True, frame=frame)
        box, picture = Pictures(scene, look).layout.maps[0], np.asarray(png(tmp_path, scene, look))
        down, across = np.nonzero((picture == ImageColor.getrgb(look.theme.dots)).all(-1))
        offset = [across.mean() - box.left - box.width / 2, down.mean() - box.top - box.height / 2]
        return np.array(offset) / box.height

    # Frame 30 is a quarter of the way in time.
    for frame, along in ((0, -0.25), (30, -0.125), (60, 0.25)):
        np.testing.assert_allclose(middle_of_dots(frame), along, atol=0.05)


@pytest.mark.parametrize("dark", [False, True])
def test_tokyo_has_its_bay_and_its_names_unless_the_basemap_is_off(tmp_path, written, dark):
    look, span = replace(LOOK, dark=dark), Span.pair(cg.sample("tokyo"), 6, 10)
    for basemap in (True, False):
        written.clear()
        picture = png(tmp_path, Scene.solved(span, [None], Display(basemap=basemap)), look)
        water = (np.asarray(picture) == ImageColor.getrgb(look.theme.water)).all(-1)
        assert (0.03 < water.mean() < 0.15, {"Tokyo", "Yokohama"} < set(written)) == (
            basemap,
            basemap,
        )
        assert "10 km" in written


def test_a_line_of_cells_is_drawn_as_bars(tmp_path):
    data = cg.Snapshots([[80, 0, 0], [0, 0, 80]], [0, 1], cg.Space.grid(1, 3))
    scene = Scene.solved(Span.whole(data), [cg.Linear()], Display(frame=15, people=False))
    bars = (np.asarray(png(tmp_path, scene)) == ImageColor.getrgb(cg.Linear.colour)).all(-1)
    heights = bars.sum(axis=0)
    assert heights[100] / heights[400] == pytest.approx(3, rel=0.05)
    assert heights[250] == 0


@pytest.mark.parametrize("text", ["東京", "서울", "Työpäivä εσ", "ԱԲ"])
@pytest.mark.filterwarnings("error")
def test_text_is_drawn_in_a_font_that_has_it(tmp_path, text, caplog):
    if lettering.undrawable(text):
        pytest.skip("no font for this script")
    first, second = (png(tmp_path, scene_of(), replace(LOOK, title=one)) for one in text[:2])
    assert first != second and not caplog.records


def test_characters_that_no_font_has_are_named(monkeypatch):
    monkeypatch.setattr(lettering, "_system_fonts", list)
    monkeypatch.setattr(lettering, "_glyph", lettering._glyph.__wrapped__)
    assert font_advice(scene_of(), Look("Työpäivä")) is None
    assert "has 東京, so" in font_advice(scene_of(), Look("Tokyo 東京"))


def test_threads_draw_the_same_picture_as_one_alone():
    def picture(title):
        return Pictures(scene, replace(LOOK, title=title)).at(Moment(30))

    scene, titles = scene_of(), ["one", "two", "three"]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(picture, titles)) == list(map(picture, titles))


@pytest.mark.parametrize("text", ["word " * 200, "東" * 200, "x" * 5000])
def test_long_text_is_cut_to_fit_and_says_so(text):
    lines = Lettering(20).lines(text, 300, 2)
    assert [250 < Lettering(20).width(line) <= 300 for line in lines] == [True, True]
    assert lines[1].endswith("…")


def test_what_cannot_be_rendered_is_explained(tmp_path):
    scene = scene_of()
    for name, bad, message in (
        ("a.jpg", scene, r"must end in \.gif"),
        ("a.png", replace(scene, panels=[Panel(scene.span, cg.Linear())]), "Scene.solved"),
        ("a.png", scene_of(frame=61), "from 0 to 60"),
        ("a.gif", scene_of(speed=0.01), "at least 0.25"),
    ):
        with pytest.raises(cg.InputError, match=message):
            render(tmp_path / name, bad)
    with pytest.raises(cg.InputError, match="480 to 3840"):
        Look(width=10)


def pixels_at(picture, scene, points):
    """The colours at these points of the outlines' box, in the first panel."""
    box = Pictures(scene, Look()).layout.maps[0]
    scale, shift = Outlines.of(scene.span.data.space).view(box.width, box.height, scene.display.map)
    places = np.array(points) * scale + shift
    assert ((places >= 0) & (places <= (box.width, box.height))).all()
    across, down = (places + box[:2]).astype(int).T
    return np.asarray(picture)[down, across, :3].astype(int)


@pytest.mark.parametrize(
    ("picked", "on_edge"),
    [({"cell": "r0c0"}, (0.5, 0.25)), ({"region": (0, 0, 9, 0, 0, 0.45)}, (0.5, 0.425))],
)
def test_a_picture_outlines_what_is_picked(tmp_path, picked, on_edge):
    scene = scene_of(frame=30, **picked)
    edge, elsewhere = pixels_at(png(tmp_path, scene, Look()), scene, [on_edge, (0.5, 0.75)])
    np.testing.assert_allclose(edge, ImageColor.getrgb(LOOK.theme.ink), atol=12)
    assert elsewhere.max() > 200


@pytest.mark.parametrize("aspect", [0.4, 3])
def test_a_zoomed_picture_keeps_all_that_was_in_view(tmp_path, aspect):
    outlines, pose = Outlines.of(DATA.space), (0.5, 0.5, 4)
    reach = np.array([aspect, 1]) / 2 / outlines.view(aspect, 1, pose)[0]
    scene = scene_of(frame=0, map=outlines.covering(pose, aspect))
    corners = pixels_at(
        png(tmp_path, scene, Look()), scene, [0.5 - 0.98 * reach, 0.5 + 0.98 * reach]
    )
    assert corners[0].max() < 150 < corners[1].min()


def test_routes_and_barriers_are_drawn_and_explained(tmp_path, written):
    data = DATA.with_barriers(shapely.LineString([(1, -1), (1, 0.9)]))
    data = data.with_routes(shapely.LineString([(0.5, 0.5), (1.5, 0.5)]))
    scene = Scene.solved(Span.pair(data, 0, 2), [None], Display(frame=0, basemap=False))
    picture = png(tmp_path, scene, Look())
    wall, *route = pixels_at(picture, scene, [(0.5, 0.9), (0.6, 0.749), (0.6, 0.75), (0.6, 0.751)])
    assert wall.max() < 80
    assert any(green > red + 25 for red, green, _ in route)
    assert "Green lines are routes. Heavy lines are barriers." in " ".join(written)
