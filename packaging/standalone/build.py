"""Build the standalone app for this system, with what puts it on the desktop and the libraries' licences."""

import argparse
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
DESKTOP_FILES = {
    "linux": [
        *(HERE / name for name in ("register.sh", "abpview.desktop", "abpview.xml")),
        ROOT / "resources/icons/abpview.svg",
    ],
    "win32": [HERE / "register.bat"],
}


def build(out: Path, training: bool) -> Path:
    places = ["--distpath", str(out), "--workpath", str(out / ".work")]
    recipe = [str(HERE / "abpview.spec"), *([] if training else ["--", "--without-training"])]
    subprocess.run([sys.executable, "-m", "PyInstaller", "--noconfirm", *places, *recipe], check=True)
    shutil.rmtree(out / ".work")
    app = out / "abpview"
    for path in DESKTOP_FILES.get(sys.platform, []):
        shutil.copy(path, app)
    copy_licences(app / "licences")
    return app


def copy_licences(folder: Path) -> None:
    """Those of every package in the environment, and so of every package in the app."""
    for package in distributions():
        for file in package.files or []:
            is_licence = file.name.upper().startswith(("LICEN", "COPYING", "NOTICE", "THIRD"))
            if is_licence and file.suffix not in (".py", ".pyc", ".pyi", ".h"):
                target = folder / package.name / "_".join(file.parts[1:] or file.parts)
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(str(file.locate()), target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--without-training", action="store_true", help="leave TensorFlow out")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="folder to build in (dist)")
    arguments = parser.parse_args()
    try:
        app = build(arguments.out, training=not arguments.without_training)
    except subprocess.CalledProcessError:
        raise SystemExit("abpview: PyInstaller failed; its message is above.") from None
    size = sum(path.lstat().st_size for path in app.rglob("*"))
    print(f"Built {app}: {size / 1e6:,.0f} MB")


if __name__ == "__main__":
    main()
