#!/bin/sh
# Puts this bundle in your desktop's menu. With --remove, takes it out again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/omicsviewer.desktop
icon=$data/icons/hicolor/scalable/apps/omicsviewer.svg

case ${1:-} in
"")
    mkdir -p "$(dirname "$entry")" "$(dirname "$icon")"
    cat "$here/omicsviewer.svg" >"$icon"
    # A desktop entry is unescaped twice: as a string, and then as a command line.
    program=$(printf '%s' "$here/omicsviewer" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    {
        grep -v '^Exec=' "$here/omicsviewer.desktop"
        printf 'Exec="%s" %%F\n' "$program"
    } >"$entry"
    echo "OmicsViewer is in your menu. Run this again if you move its folder."
    ;;
--remove)
    rm -f "$entry" "$icon"
    echo "OmicsViewer is no longer in your menu."
    ;;
*)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac
