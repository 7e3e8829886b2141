"""The installed app, in a new environment outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from cgmviz.paths import APP_ROOT
from cgmviz.ui.navigation import PAGES
from tests.browser.harness import Tab, check_page, running_app

pytestmark = pytest.mark.install


def run(*command, cwd=None, **env):
    done = subprocess.run(command, cwd=cwd, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def kernels(environment):
    return list(environment.glob("lib/*/*/cgmviz/solver/*.so"))


def from_wheel(environment):
    # The wheel is made from the source archive, so this checks both.
    dist = environment.parent / "dist"
    run(
        sys.executable, "-m", "uv", "build", "--python", sys.executable, "--out-dir", dist, APP_ROOT
    )
    run(sys.executable, "-m", "venv", "--without-pip", environment)
    run(sys.executable, "-m", "uv", "pip", "install", "--python", environment, *dist.glob("*.whl"))
    assert bool(kernels(environment)) == bool(shutil.which(os.environ.get("CC", "cc")))
    licences = {path.name for path in environment.glob("lib/*/*/cgmviz-*/licenses/**/*.*")}
    assert licences >= {path.name for path in APP_ROOT.glob("assets/**/*LICENSE*")} | {"NOTICE.md"}


def from_git(environment):
    """With plain pip, and no C compiler."""
    run(sys.executable, "-m", "venv", environment)
    run(environment / "bin" / "pip", "install", f"git+{APP_ROOT.as_uri()}", CC="absent")
    assert not kernels(environment)


@pytest.mark.parametrize("install", [from_wheel, from_git])
def test_the_installed_app_has_every_page_and_command(install, browser, tmp_path):
    install(tmp_path / "environment")
    cgmviz = tmp_path / "environment" / "bin" / "cgmviz"

    run(cgmviz, "interpolate", "--sample", "harbour", "--steps", "1", "-o", "x.nc", cwd=tmp_path)
    assert "cells" in run(cgmviz, "inspect", "x.nc", cwd=tmp_path).lower()
    run(cgmviz, "render", "--sample", "line", "--out", "x.html", "--out", "x.mp4", cwd=tmp_path)
    assert "CTMC" in run(cgmviz, "evaluate", "--sample", "lake", "-m", "ctmc", cwd=tmp_path)

    with running_app(command=[cgmviz, "--no-browser", "--port", "{port}"]) as app:
        tab = Tab(browser, app, reduced_motion="reduce").open()
        for title in PAGES:
            check_page(tab.go_to(title), title)
        assert tab.problems() == []
