#!/bin/sh
# Adds this copy of TB Workbench to the user's application menu. Run it again if the folder moves.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
  grep -v -e '^Exec=' -e '^Icon=' "$here/tbgui.desktop"
  printf 'Exec="%s/tbgui" %%f\nIcon=%s/tbgui-256.png\n' "$here" "$here"
} > "$menu/tbgui.desktop"
echo "Wrote $menu/tbgui.desktop"
