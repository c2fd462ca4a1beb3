"""Puts the kernel into the wheel. TBGUI_KERNEL_TARGET asks for another system's wheel."""

import os
import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        builder = runpy.run_path(str(Path(self.root, "packaging", "build_kernel.py")))
        target = os.environ.get("TBGUI_KERNEL_TARGET") or builder["host_target"]()
        if target not in builder["TARGETS"] and target == builder["host_target"]():
            self.app.display_warning(f"There is no kernel for {target}, so many runs will be slow.")
        elif version == "editable":
            builder["build_kernel"]()
        else:
            in_package = builder["default_output"](target).relative_to(builder["ROOT"])
            built = builder["build_kernel"](target, Path(self._scratch.name, in_package.name))
            build_data["force_include"][str(built)] = in_package.as_posix()
            build_data |= {"pure_python": False, "tag": f"py3-none-{builder['TARGETS'][target][1]}"}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
