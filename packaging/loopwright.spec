# PyInstaller's description of the bundle. packaging/bundle.py runs it.
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
icon = str(root / "build" / ("loopwright.icns" if sys.platform == "darwin" else "loopwright.ico"))

analysis = Analysis(
    [str(root / "app" / "loopwright_app" / "__main__.py")],
    pathex=[str(root / folder) for folder in ("core", "app", "resources")],
    # Views are imported by name when first shown, which PyInstaller cannot see.
    hiddenimports=collect_submodules("loopwright_app") + collect_submodules("loopwright"),
    datas=collect_data_files("loopwright_resources") + copy_metadata("loopwright"),
    excludes=["IPython", "mpmath", "mypy", "pytest", "setuptools", "tkinter"],
    # python-control imports matplotlib, but nothing here draws with it.
    hooksconfig={"matplotlib": {"backends": "Agg"}},
)
code = PYZ(analysis.pure)


def program(name, console):
    own_icon = None if sys.platform == "linux" else icon
    return EXE(
        code, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=own_icon
    )


programs = [program("loopwright", console=sys.platform == "linux")]
if sys.platform == "win32":  # there, a program without a console cannot print
    programs.append(program("loopwright-cli", console=True))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="loopwright")

if sys.platform == "darwin":
    design = {
        "CFBundleTypeName": "Loopwright design",
        "CFBundleTypeExtensions": ["loop"],
        "CFBundleTypeRole": "Editor",
    }
    BUNDLE(
        folder,
        name="Loopwright.app",
        icon=icon,
        version=version("loopwright"),
        info_plist={"CFBundleDocumentTypes": [design], "NSHighResolutionCapable": True},
    )
