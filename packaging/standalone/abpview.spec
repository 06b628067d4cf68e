# PyInstaller's recipe for Linux, Windows and macOS. build.py runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

from abpview import __version__

HERE = Path(SPECPATH)
ROOT = HERE.parents[1]
ICON = str(ROOT / "resources/icons/abpview.png")
MACOS = sys.platform == "darwin"

# The environment holds the tools of development too, and libraries import them if they are there.
excludes = ["dask", "distributed", "hypothesis", "mypy", "pytest", "tkinter", "tornado"]
if "--without-training" in sys.argv:
    excludes += ["keras", "onnx", "tensorflow"]

analysis = Analysis(
    [str(HERE / "start.py")],
    pathex=[str(ROOT / "app")],
    datas=[(str(ROOT / "resources"), "abpview/resources")],
    # Commands and trainers are imported by name.
    hiddenimports=collect_submodules("abpview"),
    excludes=excludes,
    hooksconfig={"matplotlib": {"backends": ["Agg"]}},
)
UNUSED = ("tensorflow/include/", "PyQt6/Qt6/translations/")
analysis.datas = [entry for entry in analysis.datas if not Path(entry[0]).as_posix().startswith(UNUSED)]
archive = PYZ(analysis.pure)


def program(name, console):
    icon = None if sys.platform == "linux" else ICON
    return EXE(
        archive,
        analysis.scripts,
        exclude_binaries=True,
        name=name,
        console=console,
        icon=icon,
        upx=False,
        argv_emulation=MACOS,
    )


programs = [program("abpview", console=not MACOS)]
if sys.platform == "win32":
    programs.append(program("abpview-window", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="abpview", upx=False)

if MACOS:
    record = {"CFBundleTypeName": "WFDB record", "CFBundleTypeExtensions": ["hea"], "CFBundleTypeRole": "Viewer"}
    BUNDLE(
        folder,
        name="abpview.app",
        icon=ICON,
        version=__version__,
        info_plist={"NSHighResolutionCapable": True, "CFBundleDocumentTypes": [record]},
    )
