#!/bin/sh
# Adds Loopwright, where it lies, to this user's menu, and makes it open .loop files.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
cp "$here/loopwright.xml" "$data/mime/packages/"
cp "$here/loopwright.svg" "$data/icons/hicolor/scalable/apps/"
{
    grep -v '^Exec=' "$here/loopwright.desktop"
    printf 'Exec="%s/loopwright" %%f\n' "$here"
} > "$data/applications/loopwright.desktop"
if command -v update-mime-database > /dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database > /dev/null; then update-desktop-database "$data/applications"; fi
echo "Loopwright is in the menu. If you move this folder, run this again."
