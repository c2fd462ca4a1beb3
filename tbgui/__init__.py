"""TB Workbench. Only `tbgui.api`, the commands and the file formats are public."""

__version__ = "1.0.0"
