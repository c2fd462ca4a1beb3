"""Builds the kernel's library with `ziglang`'s C compiler, for any system from any system."""

import argparse
import hashlib
import platform
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Read by its path: a build has none of the package's dependencies.
_SOURCES = runpy.run_path(str(ROOT / "tbgui" / "simulation" / "kernel" / "sources.py"))

# Each target's name for Zig, which holds the oldest system that the library runs on, and its wheel tag.
TARGETS = {
    "linux-x86_64": ("x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"),
    "linux-arm64": ("aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"),
    "windows-x86_64": ("x86_64-windows-gnu", "win_amd64"),
    "windows-arm64": ("aarch64-windows-gnu", "win_arm64"),
    "macos-x86_64": ("x86_64-macos.11.0", "macosx_11_0_x86_64"),
    "macos-arm64": ("aarch64-macos.11.0", "macosx_11_0_arm64"),
}
# No fast-math: the kernel relies on NaN, and on every lane being rounded in the same way.
FLAGS = ["-std=gnu11", "-fPIC", "-fvisibility=hidden", "-fno-math-errno", "-ffp-contract=on"]
FLAGS += ["-fno-jump-tables"]  # the interpreter's tests are foreseen better than an indirect jump
FLAGS += ["-Wall", "-Wextra", "-Werror", "-Wno-psabi"]


def host_target() -> str:
    machine = platform.machine().lower()
    machine = {"amd64": "x86_64", "aarch64": "arm64"}.get(machine, machine)
    return f"{_SOURCES['HOST_SYSTEM']}-{machine}"


def default_output(target: str) -> Path:
    return _SOURCES["library_path"](target.partition("-")[0])


def build_kernel(target: str | None = None, output: Path | None = None, *, sanitize: bool = False) -> Path:
    """The library for `target`, built unless it is up to date. By default it goes where the package looks.

    With `sanitize`, the system's gcc builds it for this computer, with AddressSanitizer and UBSan.
    """
    target = f"{target}-x86_64" if target in ("linux", "windows") else target or host_target()
    if target not in TARGETS:
        raise ValueError(f"There is no kernel for {target}. The targets are {', '.join(TARGETS)}.")
    output = Path(output or default_output(target))
    recipe = hashlib.sha256(f"{target} {sanitize}".encode() + Path(__file__).read_bytes()).hexdigest()
    digest = f"{_SOURCES['sources_digest']()}-{recipe[:16]}"
    if output.is_file() and digest.encode() in output.read_bytes():
        return output

    output.parent.mkdir(parents=True, exist_ok=True)
    # Built aside and then renamed, so that builds may overlap and a running program keeps its old copy.
    with tempfile.TemporaryDirectory(prefix=".building-", dir=output.parent) as folder:
        built = Path(folder) / output.name
        _compile(target, digest, built, sanitize)
        built.replace(output)
    return output


def _compile(target: str, digest: str, output: Path, sanitize: bool) -> None:
    if sanitize:
        compiler = ["gcc", "-O1", "-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
        baseline, avx2 = [], ["-mavx2", "-mfma"]
    else:
        compiler = [sys.executable, "-m", "ziglang", "cc", "-target", TARGETS[target][0], "-O2", "-s"]
        baseline, avx2 = ["-mcpu=baseline"], ["-mcpu=x86_64+avx2+fma"]

    def run(*arguments: str | Path) -> None:
        subprocess.run([*compiler, *FLAGS, *map(str, arguments)], check=True, cwd=_SOURCES["SOURCES"])

    builds = {"baseline": baseline} | ({"avx2": avx2} if target.endswith("x86_64") else {})
    objects = [output.resolve().with_name(f"{name}.o") for name in builds]
    for (name, options), path in zip(builds.items(), objects, strict=True):
        run(*options, f"-DADVANCE=advance_{name}", "-c", "solver.c", "-o", path)
    run(*baseline, f'-DDIGEST="{digest}"', "-shared", "entry.c", *objects, "-lm", "-o", output.resolve())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--target", choices=[*TARGETS, "linux", "windows"], help="the default is this computer"
    )
    parser.add_argument("--output", type=Path, help="the library's file; the default is in the package")
    arguments = parser.parse_args()
    print(build_kernel(arguments.target, arguments.output))


if __name__ == "__main__":
    main()
