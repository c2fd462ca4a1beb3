"""`tbgui self-test`: checks an installed or frozen copy against values known from elsewhere.

A check takes an empty folder, raises if something is wrong, and returns a few words on what it found.
It checks values, since a frozen program that lacks a data file may run and be wrong.
"""

import argparse
import importlib
import os
import tempfile
from pathlib import Path

from tbgui import __version__
from tbgui.i18n import tr

# "module:function", within this package.
CHECKS = (
    "models:builtin_models",
    "models:closed_form",
    "engine:many_runs",
    "models:project_file",
    "models:sobol_sampling",
    "exports:fonts",
    "exports:typesetting",
    "exports:workbook",
    "analysis:r0_and_equilibria",
    "checks:claims_and_proofs",
    "uncertainty:bands_and_indices",
    "data:data_files",
    "fit:calibration",
    "plan:scenarios",
    "plan:best_mix_and_brief",
    "exchange:equations_and_sbml",
    "teaching:lessons_and_chance",
    "window:window_and_exports",
    "window:worker_process",
    "window:pages_and_manual",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    names = [check.partition(":")[2] for check in CHECKS]
    parser.add_argument(
        "--only", action="append", choices=names, metavar="CHECK", help=tr("run only this check")
    )


def run(arguments: argparse.Namespace) -> int:
    from tbgui.cli.window import has_screen

    if not has_screen():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    print(f"TB Workbench {__version__}")
    passed = failed = 0
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["TBGUI_HOME"] = str(Path(scratch, "home"))  # the user's settings are left alone
        for check in CHECKS:
            module, _, name = check.partition(":")
            if arguments.only and name not in arguments.only:
                continue
            folder = Path(scratch, name)
            folder.mkdir()
            try:
                found = getattr(importlib.import_module(f"{__name__}.{module}"), name)(folder)
            except Exception as error:
                failed += 1
                print(f"FAIL  {name}: {type(error).__name__}: {error}", flush=True)
            else:
                passed += 1
                print(f"ok    {name}: {found}", flush=True)
    print(f"self-test: {passed} passed, {failed} failed")
    return 1 if failed else 0
