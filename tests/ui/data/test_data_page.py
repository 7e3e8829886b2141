import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import cgmviz as cg
from cgmviz.ui.data.templates import templates


def script():
    import streamlit as st

    from cgmviz.ui.data.view import show_data
    from cgmviz.ui.datasets import choose_dataset

    if st.session_state.get("elsewhere"):
        st.session_state["dataset"] = choose_dataset()
    else:
        show_data()


def table(hours=(7, 9), side=16):
    """Each cell has as many men as the hour, and twice as many women."""
    rows = [
        f"{380_500 + 1000 * x},{6_670_500 + 1000 * y},{hour},{sex},{share * hour}"
        for hour in hours
        for sex, share in (("men", 1), ("women", 2), ("both", 3))
        for x in range(side)
        for y in range(side)
    ]
    return "\n".join(["x,y,hour,sex,count", *rows]).encode()


class Page:
    def __init__(self, params=()):
        self.app = AppTest.from_function(script, default_timeout=60)
        self.app.query_params.update(params)
        self.run()

    def run(self):
        assert not self.app.run().exception
        return self

    def upload(self, **files):
        named = [(f"{name}.csv", content, "text/csv") for name, content in files.items()]
        return self.drop(*named)

    def drop(self, *named):
        next(w for w in self.app.file_uploader if "files" in w.label).set_value(list(named))
        return self.run()

    def press(self, label):
        next(b for b in self.app.button if b.label.replace("\\", "").startswith(label)).click()
        return self.run()

    def set(self, kind, label, value):
        next(w for w in getattr(self.app, kind) if w.label == label).set_value(value)
        return self.run()

    def elsewhere(self):
        """What another page gets, on a visit from which the user comes back."""
        for away in (True, False):
            self.app.query_params.clear()
            self.app.session_state["elsewhere"] = away
            self.run()
        return self.app.session_state["dataset"]

    @property
    def loaded(self):
        return self.app.session_state["datasets.choice"].upload

    @property
    def totals(self):
        return self.loaded.data.counts.sum(axis=1).tolist()

    @property
    def text(self):
        return " ".join(one.value for one in self.app.main.markdown).replace("\\", "")

    @property
    def address(self):
        return {name: np.ravel(value)[0] for name, value in self.app.query_params.items()}


@pytest.fixture
def page():
    return Page().upload(counts=table()).press("sex = women")


def test_categories_are_asked_about_and_the_answer_can_be_changed():
    page = Page().upload(counts=table())
    assert page.loaded is None
    assert "sex" in page.app.main.subheader[0].value
    assert list(page.app.dataframe[0].value) == ["x", "y", "hour", "sex", "count"]
    assert page.press("sex = women").totals == [256 * 14, 256 * 18]
    assert page.set("selectbox", "Rows with sex", "men").totals == [256 * 7, 256 * 9]


def test_choices_survive_a_change_of_page_and_a_correction(page):
    page.set("selectbox", "Coordinate system", "EPSG:3035")
    page.set("slider", "West to east", (380_400.0, 388_000.0))
    page.set("selectbox", "Resolution", 2000.0)
    page.elsewhere()
    shown = page.set("selectbox", "Rows with sex", "both").elsewhere()
    assert (shown.data.space.crs, shown.data.space.size) == ("EPSG:3035", 4 * 8)
    assert shown.data.counts.sum(axis=1).tolist() == [128 * 21, 128 * 27]
    assert page.press("Show all").totals == [256 * 21, 256 * 27]


def test_a_link_reads_the_same_files_in_the_same_way(page):
    page.set("slider", "South to north", (6_675_000.0, 6_683_000.0))
    link = page.set("selectbox", "Resolution", 2000.0).address
    other = Page(link)
    assert r"counts\.csv" in other.app.info[0].value
    theirs = other.upload(counts=table()).elsewhere()
    assert theirs.data.fingerprint == page.elsewhere().data.fingerprint
    assert theirs.data.counts[0].sum() == 8 * 16 * 14


@pytest.mark.parametrize(
    "bad",
    [{"read": text} for text in ["{", "[1]", '{"sum":1}', '{"where":{"a":[]}}', '{"crs":{}}']]
    + [{"crop": text} for text in ["1_2", "nan_0_1_1", "5_5_1_1"]],
    ids=str,
)
def test_a_bad_link_is_ignored_with_a_notice(bad):
    page = Page({"data": "upload", "file": "counts.csv"} | bad)
    assert "ignored" in page.app.warning[0].value
    assert page.app.session_state["datasets.choice"].awaited.keys() == {"data", "file"}


def test_a_failed_upload_loses_nothing(page):
    before = page.loaded
    page.upload(counts=b"\x00\x01\x02 not a table")
    assert page.app.error
    assert page.elsewhere().upload is before
    assert not page.press("Undo").app.error
    assert page.set("selectbox", "Rows with sex", "men").totals == [256 * 7, 256 * 9]


def test_a_bad_correction_is_explained_and_can_be_cleared(page):
    page.set("text_input", "Cell size", "wide")
    assert "Cell size" in page.app.error[0].value and page.totals == [256 * 14, 256 * 18]
    assert not page.set("text_input", "Cell size", "").app.error


def test_a_crop_that_leaves_nothing_is_refused(page):
    page.set("slider", "West to east", (380_600.0, 380_900.0))
    assert "left as it was" in page.app.warning[0].value
    assert page.loaded.crop is None


def test_one_time_is_previewed_and_a_second_file_completes_it():
    page = Page().upload(morning=table([7])).press("sex = men")
    assert "needs a second" in page.app.info[0].value and page.app.get("plotly_chart")
    assert next(b for b in page.app.button if b.label == "Open in Explore").disabled
    assert page.upload(noon=table([12])).totals == [256 * 7, 256 * 12]
    # The answer went with the file for which it was given.
    assert page.press("Remove").press("sex = men").totals == [256 * 12]


def test_other_data_can_replace_the_files_and_their_choices(page):
    page.upload(other=b"x,y,H1,H2\n0,0,1,2\n1,0,4,4\n").press("Use only the new files")
    assert (page.totals, page.loaded.options) == ([5, 6], {})
    assert page.press("Start over").loaded is None
    assert page.address == {} and page.elsewhere().key == "tokyo"


def test_the_large_census_grid_is_offered_coarsening(real_data):
    page, file = Page(), next((real_data / "zensus").iterdir())
    page.app.file_uploader[0].set_value([(file.name, file.read_bytes(), "")])
    assert "361,478 cells" in page.run().app.info[1].value
    assert len(page.press("Merge to").app.info) == 1
    texts = [text.value.replace("\\", "") for text in page.app.markdown]
    assert "**80,212,528 people**" in texts and "**1,561 cells of 16,000 units**" in texts


@pytest.mark.parametrize("template", templates(), ids=lambda template: template.title)
def test_each_template_opens_without_a_question_as_the_same_crowd(template, tmp_path):
    file = template.download()
    (tmp_path / file.name).write_bytes(file.content)
    data = cg.read(tmp_path / file.name)
    rows = [line.split(",") for line in templates()[1].files[0].content.decode().splitlines()[1:]]
    assert data.counts.sum(axis=1).tolist() == np.array(rows, float)[:, 2:].sum(axis=0).tolist()
    assert data.space.crs and data.timeline.labels[-1].endswith("10:00")


def test_the_user_names_what_the_file_does_not_and_a_script_gets_the_same(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(b"x,y,t1,t2,t3\n0,0,10,,30\n1,0,5,5,5\n")
    page = Page().upload(a=path.read_bytes())
    assert (page.loaded.data.unit, cg.read(path).unit) == ("people", "people")
    assert page.totals == pytest.approx([15, 25, 35], rel=0.1)
    page.set("text_input", "What is counted", "birds").set(
        "selectbox", "What the times are", "week"
    )
    assert (page.loaded.data.unit, page.loaded.data.timeline.labels[1]) == ("birds", "week 2")
    page.set("text_input", "Date of the first time", "2019-01-04")
    assert page.loaded.data.timeline.labels[1] == "2019-01-11"
    assert cg.read(path, **page.loaded.options).fingerprint == page.loaded.data.fingerprint


@pytest.mark.parametrize("name", ["counts", "other"])
def test_after_a_reload_other_files_get_neither_the_options_nor_the_crop(page, name):
    page.set("selectbox", "Values are", "ha")
    link = page.set("slider", "West to east", (380_400.0, 388_000.0)).address
    other = Page(link).upload(**{name: table([1, 2])}).press("sex = men")
    assert (other.totals, other.loaded.crop) == ([256, 512], None)
    assert other.press("Apply them").loaded.crop == page.loaded.crop


def test_setting_a_crs_keeps_the_crop(page):
    crop = page.set("slider", "West to east", (380_400.0, 388_000.0)).loaded.crop
    assert page.set("selectbox", "Coordinate system", "EPSG:3035").loaded.crop == crop


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (("far.csv", table().replace(b"\n3", b"\n8")), "is it one place?"),
        (
            ("counts.csv", table([1, 2, 3])),
            "Replaced the earlier 'counts.csv'. There are now 3 snap",
        ),
        (("report.pdf", b"%PDF-1.4"), "Did not use 'report.pdf'"),
    ],
    ids=["another city", "the same name", "a document"],
)
def test_each_addition_says_what_it_did_and_can_be_undone(page, file, words):
    before = page.loaded
    assert words in page.drop((*file, "")).text
    assert page.press("Undo").loaded is before
    assert page.set("selectbox", "Rows with sex", "men").totals == [256 * 7, 256 * 9]


def test_one_of_two_files_with_one_name_can_be_removed():
    page = Page().drop(("a.csv", table([1, 2]), ""), ("a.csv", table([3, 4]), ""))
    assert page.press("Remove").press("sex = men").totals == [256 * 3, 256 * 4]


def test_lines_go_in_with_the_counts_as_routes(page):
    line = b'{"type":"Feature","geometry":{"type":"LineString","coordinates":%s}}'
    page.drop(("rail.geojson", line % b"[[380500,6670500],[383500,6670500]]", ""))
    assert "Took 'rail.geojson' as routes" in page.text
    assert len(page.elsewhere().data.space.network.routes.first) == 3
    assert page.press("Undo").elsewhere().data.space.network.plain


def test_missing_hours_are_mentioned():
    page = Page().upload(counts=table([1, 2, 3, 7, 8], side=3)).press("sex = men")
    assert "5 snapshots, with 1 gap" in page.text


def test_the_uploader_is_in_sight_where_another_file_is_the_remedy():
    page = Page().upload(
        counts=b"district,hour,count\nNorth,1,5\nSouth,1,6\nNorth,2,7\nSouth,2,1\n"
    )
    assert page.app.error and page.app.main.file_uploader and not page.app.sidebar.file_uploader
