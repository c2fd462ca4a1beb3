"""Runs the kernel's tests under AddressSanitizer and UBSan. It needs Linux and gcc."""

import os
import subprocess
import sys

from build_kernel import ROOT, build_kernel

library = build_kernel(output=ROOT / "build" / "sanitized" / "libtbkernel.so", sanitize=True)
# Python is not built with the sanitizer, so its runtime is loaded first. The C++ runtime must come with it,
# or the first exception in a C++ library stops the process.
runtimes = [
    subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
    for name in ("libasan.so", "libstdc++.so.6")
]
environment = os.environ | {
    "TBGUI_KERNEL_LIBRARY": str(library),
    "LD_PRELOAD": " ".join(runtimes),
    "ASAN_OPTIONS": "detect_leaks=0",  # the kernel allocates nothing
    "PYTHONMALLOC": "malloc",  # so that every array has guards around it
}
command = [sys.executable, "-m", "pytest", "-q", "--capture=sys", "tests/simulation/kernel", *sys.argv[1:]]
sys.exit(subprocess.call(command, cwd=ROOT, env=environment))
