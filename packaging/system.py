"""The Linux libraries and the font that Qt needs and that pip cannot install."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


class SetupError(Exception):
    """Set-up cannot go on; the message says what to do."""


@dataclass(frozen=True)
class Need:
    """One thing, by the name of its package under each package manager."""

    apt: str
    rpm: str
    pacman: str


def _library(soname: str, apt: str, pacman: str) -> Need:
    return Need(apt, f"{soname}()(64bit)", pacman)


# File name of a library: its Debian and Arch packages. RPM systems find a library by its file name.
QT_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libx11"),
    "libbrotlidec.so.1": ("libbrotli1", "brotli"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libfreetype.so.6": ("libfreetype6", "freetype2"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libgssapi_krb5.so.2": ("libgssapi-krb5-2", "krb5"),
    "libgthread-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libzstd.so.1": ("libzstd1", "zstd"),
}
DISPLAY_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-render.so.0": ("libxcb-render0", "libxcb"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-shm.so.0": ("libxcb-shm0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
FONT = Need("fonts-dejavu-core", "font(dejavusans)", "ttf-dejavu")
SOUND_FILES = _library("libsndfile.so.1", "libsndfile1", "libsndfile")
VENV = Need(f"python3.{sys.version_info.minor}-venv", "python3-pip", "python")


def say(message: str) -> None:
    print(f"abpview: {message}", file=sys.stderr, flush=True)


def missing_for_qt(display: bool) -> list[Need]:
    """What Qt lacks here; with `display`, also what it needs to open a window."""
    libraries = QT_LIBRARIES | DISPLAY_LIBRARIES if display else QT_LIBRARIES
    needs = [_library(soname, *packages) for soname, packages in libraries.items() if not _loads(soname)]
    return needs if _has_font() else [*needs, FONT]


def install(needs: Sequence[Need]) -> None:
    """Install as root, or through a sudo that asks no password; otherwise stop and give the command."""
    if not needs:
        return
    commands = _commands(needs)
    root = os.geteuid() == 0
    prefix = [] if root else ["sudo"]
    typed = " && ".join(shlex.join([*prefix, *command]) for command in commands)
    if not root and not _may_sudo():
        raise SetupError(f"system packages are missing. Run this, then try again:\n\n    {typed}\n")
    say(f"installing system packages: {typed}")
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    # Only the last step decides: refreshing the lists fails whenever any one source is out of reach.
    codes = [subprocess.call([*prefix, *command], env=environment, stdout=sys.stderr) for command in commands]
    if codes[-1]:
        raise SetupError(
            f"system packages could not be installed. Run this, then try again:\n\n    {typed}\n"
        )


def _commands(needs: Sequence[Need]) -> list[list[str]]:
    apt = sorted({need.apt for need in needs})
    rpm = sorted({need.rpm for need in needs})
    if shutil.which("apt-get"):
        return [["apt-get", "update"], ["apt-get", "install", "-y", "--no-install-recommends", *apt]]
    if shutil.which("dnf"):
        return [["dnf", "install", "-y", *rpm]]
    if shutil.which("zypper"):
        return [["zypper", "install", "-y", *rpm]]
    if shutil.which("pacman"):
        return [["pacman", "-S", "--needed", "--noconfirm", *sorted({need.pacman for need in needs})]]
    raise SetupError(f"install your system's equivalent of these Debian packages: {' '.join(apt)}")


def _may_sudo() -> bool:
    return bool(shutil.which("sudo")) and not subprocess.call(
        ["sudo", "-n", "true"], stderr=subprocess.DEVNULL
    )


def _loads(soname: str) -> bool:
    try:
        ctypes.CDLL(soname)
    except OSError:
        return False
    return True


def _has_font() -> bool:
    home = Path.home()
    folders = [Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), home / ".local/share/fonts"]
    return any(any(folder.rglob("*.[ot]t[fc]")) for folder in folders)
