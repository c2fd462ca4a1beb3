"""Runs TB Workbench from a checkout, and is the frozen program's entry point."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()

    from tbgui.cli import main

    sys.exit(main())
