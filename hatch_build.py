"""Compiles the optional C kernel when the package is built. Without it, SciPy does its work."""

import hashlib
import os
import shlex
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_SOURCE = Path("cgmviz/solver/kernels/taylor.c")


class CompileKernel(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        source = Path(self.root) / _SOURCE
        # The digest in the name keeps a stale build from being loaded; tiles.py looks for it.
        digest = hashlib.sha256(source.read_bytes()).hexdigest()[:12]
        library = _SOURCE.with_name(f"taylor-{digest}.so")
        compiler = shlex.split(os.environ.get("CC") or "cc")
        flags = ["-O3", "-std=gnu99", "-shared", "-fPIC"]
        try:
            subprocess.run([*compiler, *flags, source, "-o", library], cwd=self.root, check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"No C kernel, so chains will solve more slowly: {error}")
            return
        if version != "editable":
            build_data["force_include"][str(library)] = library.as_posix()
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data |= {"pure_python": False, "tag": f"py3-none-{platform}"}
