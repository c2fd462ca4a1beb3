"""The window's colours and type: light or dark, and large for a projector."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from tbgui.render import style
from tbgui.render.text import Face, load_fonts

# `good`, `warning` and `bad` are for text, and each has a pale `…_fill` to go behind it.
_LIGHT = {
    "window": "#f3f5f7", "paper": "#ffffff", "stripe": "#f7f9fb", "line": "#d9dee4", "edge": "#b4bdc7",
    "ink": "#1c2530", "muted": "#596573", "accent": "#0b62a4", "on_accent": "#ffffff",
    "accent_fill": "#e1eef9", "good": "#17693f", "good_fill": "#e4f4ea", "warning": "#835200",
    "warning_fill": "#fdf3d9", "bad": "#b3261e", "bad_fill": "#fdeae8",
}  # fmt: skip
_DARK = {
    "window": "#14171b", "paper": "#1e2227", "stripe": "#242930", "line": "#373f49", "edge": "#566170",
    "ink": "#e6eaef", "muted": "#a3aebb", "accent": "#6cb6f2", "on_accent": "#0d1b27",
    "accent_fill": "#25405a", "good": "#72d29b", "good_fill": "#1d3528", "warning": "#f0c260",
    "warning_fill": "#3a311a", "bad": "#ff9188", "bad_fill": "#432524",
}  # fmt: skip
_POINTS = 9.5
_PROJECTOR_SCALE = 1.35

_SHEET = """
QLabel[role="title"] {{ font-size: {title}pt; font-weight: 600; }}
QLabel[role="figure"] {{ font-size: {figure}pt; font-weight: 600; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLabel[role="lead"] {{ font-size: {lead}pt; }}
QLabel[role="muted"] {{ color: {muted}; }}
QLabel[role="small"] {{ color: {muted}; font-size: {small}pt; }}
QLabel[role="code"] {{ font-family: Consolas, Menlo, "DejaVu Sans Mono", monospace; }}
QLabel[role="good"], QLabel[status="good"] {{ color: {good}; }}
QLabel[role="warning"], QLabel[status="warning"] {{ color: {warning}; }}
QLabel[role="bad"], QLabel[status="bad"] {{ color: {bad}; }}
QLabel[status="muted"] {{ color: {muted}; }}
*[look="card"] {{ background: {paper}; border: 1px solid {line}; border-radius: 5px; }}
*[look="bar"] {{ background: {paper}; border-bottom: 1px solid {line}; }}
*[look="side"] {{ background: {paper}; }}
*[look="callout"] {{ background: {accent_fill}; border-left: 3px solid {accent}; }}
*[look="messages"] {{ background: {paper}; border-top: 1px solid {line}; }}
QFrame[look][status="good"] {{ background: {good_fill}; border-color: {good}; }}
QFrame[look][status="warning"] {{ background: {warning_fill}; border-color: {warning}; }}
QFrame[look][status="bad"] {{ background: {bad_fill}; border-color: {bad}; }}
*[look="card"] QTableView {{ border: none; }}
QPushButton {{ background: {paper}; border: 1px solid {edge}; border-radius: 4px; padding: 4px 10px; }}
QPushButton:hover, QPushButton:pressed {{ background: {accent_fill}; }}
QPushButton:checked {{ background: {accent_fill}; border-color: {accent}; }}
QPushButton:focus {{ border: 2px solid {accent}; padding: 3px 9px; outline: none; }}
QPushButton[primary="true"] {{ background: {accent}; border-color: {accent}; color: {on_accent}; }}
QPushButton[primary="true"]:focus {{ border-color: {ink}; }}
QPushButton:flat {{ background: transparent; border-color: transparent; color: {accent}; }}
QPushButton:flat:hover, QPushButton:flat:focus {{ border-color: {accent}; }}
QPushButton:disabled {{ background: {window}; border-color: {line}; color: {edge}; }}
QLineEdit {{ background: {paper}; border: 1px solid {edge}; border-radius: 4px; padding: 3px 4px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit:disabled {{ background: {window}; border-color: {line}; }}
QLineEdit[invalid="true"] {{ background: {bad_fill}; border-color: {bad}; }}
QTableView QLineEdit, QAbstractSpinBox QLineEdit {{ border-radius: 0; padding: 0 2px; }}
QTabBar {{ qproperty-drawBase: 0; outline: none; }}
QTabBar::tab {{ color: {muted}; border: none; border-bottom: 2px solid transparent; padding: 6px 12px; }}
QTabBar::tab:hover {{ color: {ink}; }}
QTabBar::tab:selected {{ color: {accent}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {accent_fill}; }}
QTabWidget::pane {{ border: none; border-top: 1px solid {line}; }}
QHeaderView::section {{ background: {paper}; color: {muted}; border: none; border-bottom: 1px solid {line};
    padding: 4px 5px; }}
QProgressBar {{ background: {line}; border: none; border-radius: 4px; text-align: center; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 4px; }}
QPushButton[look="menu"] {{ padding-right: 16px; }}
QPushButton::menu-indicator {{ subcontrol-position: center right; right: 4px; }}
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{ width: 12px; height: 12px;
    background: {paper}; border: 1px solid {edge}; border-radius: 2px; }}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QCheckBox::indicator:unchecked:focus, QRadioButton::indicator:unchecked:focus {{ border-color: {accent}; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 12px; }}
QScrollBar:horizontal {{ height: 12px; }}
QScrollBar::handle {{ background: {edge}; border-radius: 3px; margin: 3px; min-width: 6px; min-height: 6px; }}
QScrollBar::handle:vertical {{ min-height: 30px; }}
QScrollBar::handle:horizontal {{ min-width: 30px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
QSplitter::handle {{ background: {line}; }}
QMenuBar {{ background: {paper}; }}
QMenuBar::item:selected {{ background: {accent_fill}; color: {ink}; }}
QToolTip {{ background: {paper}; color: {ink}; border: 1px solid {edge}; padding: 4px; }}
"""

_colours = _LIGHT
_applied: tuple[bool, bool] | None = None


def colour(name: str) -> str:
    """One of the theme's colours, as `#rrggbb`. Ask when painting, so that a change of theme shows."""
    return _colours[name]


def apply(choice: str, projector: bool = False) -> None:
    """`choice` is `light` or `dark`. With any other, the theme follows the system's."""
    global _colours, _applied
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = choice == "dark" or (choice != "light" and system_is_dark)
    application = QApplication.instance()
    if _applied == (dark, projector) or not isinstance(application, QApplication):
        return
    if _applied is None:
        application.setStyle("Fusion")
        load_fonts()
    _colours, _applied = _DARK if dark else _LIGHT, (dark, projector)
    points = _POINTS * (_PROJECTOR_SCALE if projector else 1)
    charts = style.DARK if dark else style.LIGHT
    style.set_style(charts.projector() if projector else charts)
    font = QFont(Face(charts.text).font.families())  # the shipped font, so that layouts fit on every system
    font.setPointSizeF(points)
    application.setStyleSheet("")  # widgets under a style sheet do not follow a new font or palette
    application.setFont(font)
    application.setPalette(_palette())
    sizes = {"title": 1.3, "figure": 1.55, "lead": 1.1, "small": 0.92}
    application.setStyleSheet(_SHEET.format(**_colours, **{name: points * by for name, by in sizes.items()}))


def _palette() -> QPalette:
    palette, role = QPalette(QColor(colour("window"))), QPalette.ColorRole
    for name, roles in {
        "window": (role.Window,),
        "paper": (role.Base, role.Button, role.ToolTipBase),
        "stripe": (role.AlternateBase,),
        "line": (role.Mid, role.Midlight),
        "ink": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "muted": (role.PlaceholderText,),
        "accent": (role.Highlight, role.Link, role.LinkVisited, role.Accent),
        "on_accent": (role.HighlightedText,),
    }.items():
        for each in roles:
            palette.setColor(each, QColor(colour(name)))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colour("edge")))
    return palette
