#!/bin/sh
# Put this copy of abpview in the user's applications menu, and have it open .hea files.
#   ./register.sh [--remove]
set -eu
here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/abpview.desktop
type=$data/mime/packages/abpview.xml
icon=$data/icons/hicolor/scalable/apps/abpview.svg

case ${1:-} in
"")
    mkdir -p "${entry%/*}" "${type%/*}" "${icon%/*}"
    # A desktop entry escapes twice: once for the quoted argument, and once more as a string.
    program=$(printf '%s' "$here/abpview" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    {
        grep -v '^Exec=' "$here/abpview.desktop"
        printf 'Exec="%s" view %%f\n' "$program"
    } >"$entry"
    cp "$here/abpview.xml" "$type"
    cp "$here/abpview.svg" "$icon"
    echo "abpview is in the applications menu. Run this again if you move this folder."
    ;;
--remove)
    rm -f "$entry" "$type" "$icon"
    echo "abpview is out of the applications menu. Your labels and notes are untouched."
    ;;
*)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac
if command -v update-mime-database >/dev/null && [ -d "${type%/*}" ]; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null && [ -d "${entry%/*}" ]; then update-desktop-database "${entry%/*}"; fi
