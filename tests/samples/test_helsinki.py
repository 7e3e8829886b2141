import io
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from types import SimpleNamespace
from zipfile import ZipFile

import numpy as np
import pytest

import cgmviz as cg
from cgmviz import progress
from cgmviz.samples import download, sample
from tests.loopback import helsinki_archive, loopback, unreachable


def archive(folder="", shares=((2, 20), (1, 50), (3, 30)), padding=0):
    """Three made-up cells in a row, laid out as the publisher's files are."""
    features = [
        {
            "properties": {"YKR_ID": cell},
            "geometry": {"coordinates": [[[x, 6670000], [x + 250, 6670000], [x, 6670250]]]},
        }
        for cell, x in [(1, 385000), (2, 385250), (3, 385500)]
    ]
    lines = ["YKR_ID," + ",".join(f"H{hour}" for hour in range(24))]
    lines += [f"{cell}" + f",{share}" * 24 for cell, share in shares]
    content = io.BytesIO()
    with ZipFile(content, "w") as zipped:
        grid = json.dumps({"features": features})
        zipped.writestr(f"{folder}target_zones_grid250m_EPSG3067.geojson", grid)
        zipped.writestr("README.txt", " " * padding)
        for day in ("workdays", "sat", "sun"):
            zipped.writestr(f"{folder}HMA_Dynamic_population_24H_{day}.csv", "\n".join(lines))
    return content.getvalue()


@pytest.fixture(autouse=True)
def publisher(monkeypatch, tmp_path):
    """A server in the publisher's place, and an empty cache."""
    with loopback() as site:
        site.files["/helsinki.zip"] = archive()
        monkeypatch.setenv("CGMVIZ_HELSINKI", "")
        monkeypatch.setenv("CGMVIZ_HELSINKI_URL", f"{site.url}/helsinki.zip")
        monkeypatch.setenv("CGMVIZ_CACHE", str(tmp_path / "cache"))
        yield site


@pytest.mark.parametrize("folder", ["", "data/2022/"])
def test_rows_are_joined_to_cells_by_id(publisher, folder):
    publisher.files["/helsinki.zip"] = archive(folder)
    data = sample("helsinki-workday")
    assert data.space.ids == ("1", "2", "3")
    assert data.counts[7].tolist() == [50, 20, 30]
    assert data.space.centres[0].tolist() == [385125, 6670125]


def test_only_the_first_use_downloads_and_shows_progress(publisher):
    publisher.files["/helsinki.zip"] = archive(padding=500_000)
    first, later = [], []
    with progress.watching(first.append):
        sample("helsinki-workday")
    with progress.watching(later.append):
        sample("helsinki-sunday")
    assert len(set(first)) > 5 and first == sorted(first) and first[-1] == 1
    assert later == []
    assert publisher.requests == ["/helsinki.zip"]


def test_visitors_who_ask_together_share_one_download(publisher):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(sample, ["helsinki-workday"] * 4))
    assert publisher.requests == ["/helsinki.zip"]


def test_a_damaged_cache_is_fetched_again(publisher, tmp_path):
    sample("helsinki-workday")
    (cached,) = (tmp_path / "cache").iterdir()
    cached.write_bytes(cached.read_bytes()[:200])
    assert sample("helsinki-workday").space.size == 3
    assert len(publisher.requests) == 2


def test_a_cancelled_download_leaves_nothing_behind(publisher, tmp_path):
    publisher.files["/helsinki.zip"] = archive(padding=500_000)

    def cancel_halfway(done):
        if done > 0.5:
            raise progress.Cancelled

    with pytest.raises(progress.Cancelled), progress.watching(cancel_halfway):
        sample("helsinki-workday")
    assert list((tmp_path / "cache").iterdir()) == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "error 404"),
        (b"<html>Log in to the hotel's network</html>", "not a whole zip archive"),
        (archive(shares=[(1, 5), (2, 5), (3, 5)]), "add up to 100%"),
        (archive(shares=[(1, 50), (9, 50)]), "not in the grid"),
        (archive(shares=[(1, 50), (2, "many")]), "not laid out"),
    ],
    ids=["gone", "login page", "wrong totals", "strange cell", "text"],
)
def test_a_bad_download_is_explained_and_not_kept(publisher, tmp_path, content, cause):
    publisher.files["/helsinki.zip"] = content
    with pytest.raises(cg.InputError, match=f"{cause}.*upload"):
        sample("helsinki-workday")
    assert list(tmp_path.glob("cache/*")) == []


@pytest.fixture
def slept(monkeypatch):
    """The download's pauses, on a clock that only they advance."""
    pauses = []
    clock = SimpleNamespace(sleep=pauses.append, monotonic=lambda: sum(pauses))
    monkeypatch.setattr(download, "time", clock)
    monkeypatch.setattr(download, "_NOT_BEFORE", {})
    return pauses


@pytest.mark.parametrize(
    ("status", "header", "seconds"), [(429, "30", 30), (503, "7", 7), (429, "soon", 5)]
)
def test_a_busy_publisher_is_waited_for(publisher, slept, status, header, seconds):
    publisher.refusals = [(status, {"Retry-After": header})]
    assert sample("helsinki-workday").space.size == 3
    assert sum(slept) == pytest.approx(seconds)
    assert [agent.split()[0] for agent in publisher.agents] == ["cgmviz", "cgmviz"]


def test_a_long_wait_is_told_and_kept_to(publisher, slept):
    later = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    publisher.refusals = [(429, {"Retry-After": later})]
    for _ in range(2):
        with pytest.raises(cg.InputError, match=r"busy.* next (60|59) minutes.*upload"):
            sample("helsinki-workday")
    assert (len(publisher.requests), slept) == (1, [])


def test_a_publisher_that_stays_busy_is_left_alone(publisher, slept):
    publisher.refusals = [(429, {})] * 9
    with pytest.raises(cg.InputError, match="busy"):
        sample("helsinki-workday")
    assert len(publisher.requests) == 3


def test_no_network_is_said_with_an_offer_to_upload(monkeypatch):
    with unreachable() as address:
        monkeypatch.setenv("CGMVIZ_HELSINKI_URL", address)
        with pytest.raises(cg.InputError, match=r"no network connection.*upload"):
            sample("helsinki-workday")


def test_a_cache_that_cannot_be_written_is_named(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CGMVIZ_CACHE", str(tmp_path / "file" / "cache"))
    with pytest.raises(cg.InputError, match="CGMVIZ_CACHE"):
        sample("helsinki-workday")


@pytest.mark.parametrize("name", ["copy.zip", "unpacked"])
def test_a_local_copy_needs_no_download(publisher, monkeypatch, tmp_path, name):
    (tmp_path / "copy.zip").write_bytes(archive("inner/"))
    ZipFile(tmp_path / "copy.zip").extractall(tmp_path / "unpacked")
    monkeypatch.setenv("CGMVIZ_HELSINKI", str(tmp_path / name))
    assert sample("helsinki-saturday").counts[0].tolist() == [50, 20, 30]
    assert publisher.requests == []


def test_a_missing_local_copy_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("CGMVIZ_HELSINKI", str(tmp_path / "absent.zip"))
    with pytest.raises(cg.InputError, match=r"CGMVIZ_HELSINKI.*absent\.zip does not exist"):
        sample("helsinki-workday")


def test_the_real_archive_gives_all_three_days(publisher, helsinki):
    publisher.files["/helsinki.zip"] = helsinki_archive().read_bytes()
    workday = sample("helsinki-workday")
    assert [workday.coarsen(size).space.size for size in (500, 1000, 2000)] == [3462, 929, 259]
    np.testing.assert_allclose(workday.coarsen(1000).counts, helsinki.coarsen(1000).counts)
    for name in ("helsinki-saturday", "helsinki-sunday"):
        data = sample(name)
        assert data.counts.shape == (24, 13_230)
        assert "Left out 1 of the grid's cells" in data.notes[0]
