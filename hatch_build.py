"""Compiles the optional C kernels when the package is built. SciPy can do their work."""

import hashlib
import os
import shlex
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_SOLVER = Path("cgmviz/solver")


class CompileKernels(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        files = sorted((self.root / _SOLVER).rglob("*.[ch]"))
        # The digest in the name keeps a stale build from being loaded; compiled.py looks for it.
        digest = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:12]
        library = _SOLVER / f"compiled-{digest}.so"
        sources = [file for file in files if file.suffix == ".c"]
        compiler = shlex.split(os.environ.get("CC") or "cc")
        flags = ["-O3", "-std=gnu99", "-fno-math-errno", "-shared", "-fPIC"]
        try:
            subprocess.run(
                [*compiler, *flags, *sources, "-o", library, "-lm"], cwd=self.root, check=True
            )
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"No C kernels, so solves will be slower: {error}")
            return
        if version != "editable":
            build_data["force_include"][str(library)] = library.as_posix()
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data |= {"pure_python": False, "tag": f"py3-none-{platform}"}
