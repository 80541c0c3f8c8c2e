"""Replaces PyInstaller's own hook, to take only the plugins that a desktop window needs.

The others would bring in all of GTK, and Qt's virtual keyboard, which is under the GPL.
"""

from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

_UNUSED_KINDS = ("egldeviceintegrations", "generic")
_UNUSED = ("gtk3", "virtualkeyboard", "pdf", "tiff", "webp", "eglfs", "linuxfb", "minimal", "vkkhr", "vnc")

hiddenimports, _plugins, _translations = add_qt6_dependencies(__file__)
binaries = [
    (source, folder)
    for source, folder in _plugins
    if Path(folder).name not in _UNUSED_KINDS and not any(word in Path(source).name for word in _UNUSED)
]
