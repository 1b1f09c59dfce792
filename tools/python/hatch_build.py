"""The hook by which pip's build of a wheel has Bazel build the extension module."""

import runpy
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class NativeModule(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root)
        # Elsewhere, the user provides Bazel and the libraries.
        if shutil.which("apt-get") or not shutil.which("bazel"):
            subprocess.run([root / "tools/setup/install.sh"], check=True)
        self._scratch = tempfile.TemporaryDirectory()
        name = "_native" + sysconfig.get_config_var("EXT_SUFFIX")
        module = Path(self._scratch.name, name)
        # A checkout that Bazel has built in has objects to reuse; pip's clone has none.
        build = runpy.run_path(str(root / "tools/python/build_native.py"))["build"]
        build(module, throwaway=not (root / "bazel-bin").is_dir())
        build_data["force_include"][str(module)] = f"nrsched/{name}"
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
