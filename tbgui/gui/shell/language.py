"""The window's language: the system's, unless one was chosen."""

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QLocale, QTranslator

from tbgui import i18n
from tbgui.gui.settings import Settings

_qt_texts: QTranslator | None = None


def use_language(chosen: str | None = None) -> None:
    """By default, that of the settings. Numbers follow the system's region, if the language is its own."""
    global _qt_texts
    chosen = Settings().get("language", "") if chosen is None else chosen
    system, offered = QLocale.system(), i18n.languages()
    spoken = [tag.split("-")[0] for tag in system.uiLanguages()]
    code = chosen if chosen in offered else next((tag for tag in spoken if tag in offered), "en")
    regional = system.name() != "C" and (chosen not in offered or spoken[:1] == [code])
    i18n.set_language(code, system.name() if regional else code)
    QLocale.setDefault(QLocale(i18n.locale()))
    # Qt has words of its own, in file dialogs and the menus of text fields.
    if _qt_texts is not None:
        QCoreApplication.removeTranslator(_qt_texts)
    _qt_texts = QTranslator()
    if _qt_texts.load(f"qtbase_{code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        QCoreApplication.installTranslator(_qt_texts)


def language_name(code: str) -> str:
    """A language's name for itself."""
    return "English" if code == "en" else QLocale(code).nativeLanguageName().capitalize() or code
