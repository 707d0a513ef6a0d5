# Install the book's library, or bring it up to date
import email
import importlib.util
import io
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import urllib.request
import zipfile
from importlib import invalidate_caches, metadata
from pathlib import Path


def _install_library(oldest: str, published: str, upgrade: bool) -> None:
    """Prefer a wheel in this folder, then the published one. Never go back to an older version."""
    found = importlib.util.find_spec("mateforage_lib")
    site, have = None, "0"
    if found and found.origin:
        site = Path(found.origin).parents[1]
        have = re.findall(r'__version__ = "(.+)"', Path(found.origin).read_text("utf-8"))[0]
    if site and (site / "_toc.yml").exists() and _number(have) >= _number(oldest):
        # A copy of the book's repository, which is used as it stands.
        project = tomllib.loads((site / "pyproject.toml").read_text("utf-8"))["project"]
        _provide(project["dependencies"], upgrade)
        return

    wheel = _newest_wheel(oldest, have, published)
    if not wheel:
        if _number(have) >= _number(oldest):
            return
        raise RuntimeError(
            f"This notebook needs mateforage_lib {oldest} or newer. Download the Library from the "
            "menu under any chapter's title, and put it beside this notebook."
        )
    about = _about(wheel)
    _provide(about.get_all("Requires-Dist", []), upgrade)
    if site and _is_installed(wheel, site):
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, f"mateforage_lib-{about['Version']}-py3-none-any.whl")
        file.write_bytes(wheel)
        _pip_install("--force-reinstall", "--no-deps", str(file))
    print(f"Installed mateforage_lib {about['Version']}.")
    if "mateforage_lib" in sys.modules or not importlib.util.find_spec("mateforage_lib"):
        raise RuntimeError("The library has just changed. Restart the kernel, and run all again.")


def _number(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def _about(wheel: bytes) -> "email.message.Message":
    archive = zipfile.ZipFile(io.BytesIO(wheel))
    name = next(name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
    return email.message_from_bytes(archive.read(name))


def _is_installed(wheel: bytes, site: Path) -> bool:
    archive = zipfile.ZipFile(io.BytesIO(wheel))
    files = {site / n: archive.read(n) for n in archive.namelist() if ".dist-info/" not in n}
    return all(file.exists() and file.read_bytes() == data for file, data in files.items())


def _newest_wheel(oldest: str, have: str, published: str) -> bytes:
    def version(wheel: bytes) -> list[int]:
        return _number(_about(wheel)["Version"])

    # A browser saves a second copy under a name like "... (1).whl", so the latest one wins.
    beside = sorted(Path().glob("mateforage_lib*.whl"), key=lambda file: -file.stat().st_mtime)
    for file in beside:
        if not zipfile.is_zipfile(file):
            raise RuntimeError(f"{file} is damaged. Delete it, and download the Library again.")
    wheels = [file.read_bytes() for file in beside]
    wheels = [wheel for wheel in wheels if version(wheel) >= max(_number(oldest), _number(have))]
    if published and not wheels:
        try:
            with urllib.request.urlopen(published, timeout=15) as reply:
                wheel = reply.read()
            wheels = [wheel] if version(wheel) >= _number(have) else []
        except (OSError, zipfile.BadZipFile) as error:
            print(f"Could not fetch the latest library from {published}: {error}")
    return max(wheels, key=version, default=b"")


def _provide(requirements: list[str], upgrade: bool) -> None:
    """Install the packages that are missing. Change those that are there only if told to."""
    needs = [need for need in requirements if "extra ==" not in need]
    missing, unsuitable = [], []
    for name, oldest in re.findall(r"^([\w-]+)>=([\d.]+)", "\n".join(needs), re.MULTILINE):
        try:
            version = metadata.version(name)
        except metadata.PackageNotFoundError:
            missing.append(name)
            continue
        if _number(version) < _number(oldest):
            unsuitable.append(f"  {name}>={oldest}, and you have {version}")
    if not missing and not unsuitable:
        return
    if upgrade:
        _pip_install(*needs)
        raise RuntimeError("Packages have just changed. Restart the kernel, and run all again.")

    ways_on = (
        "Nothing was changed, since your other work may rely on the versions that you have.\n"
        "Either unfold this cell and set upgrade=True in its last line, to let it change them.\n"
        f"Or {_separate_environment()}"
    )
    if unsuitable:
        raise RuntimeError("\n".join(["The library needs:", *unsuitable, ways_on]))
    names = {package.name for package in metadata.distributions()} - {None}
    pins = {name: metadata.version(name) for name in names}
    # One version that is not in Python's standard form would make pip reject every pin.
    valid = re.compile(r"[\d!.]*\d([-._]?(a|b|rc|post|dev)\d*)*(\+[\w.]+)?")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "your-packages.txt")
        file.write_text("\n".join(f"{n}=={v}" for n, v in pins.items() if valid.fullmatch(v)))
        _pip_install("--constraint", file.as_uri(), *needs, advice=ways_on)


def _pip_install(*arguments: str, advice: str = "") -> None:
    def run(*command: str) -> subprocess.CompletedProcess:
        return subprocess.run(command, capture_output=True, errors="replace")

    installer = [sys.executable, "-m", "pip", "install"]
    if not importlib.util.find_spec("pip"):
        if uv := shutil.which(os.environ.get("UV", "uv")):
            installer = [uv, "pip", "install", "--python", sys.executable]
        elif sys.prefix != sys.base_prefix:
            run(sys.executable, "-m", "ensurepip")
    result = run(*installer, *arguments)
    invalidate_caches()
    if not result.returncode:
        return
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")  # See PEP 668.
    if marker.exists() and sys.prefix == sys.base_prefix:
        cause, advice = "This Python belongs to your system, which lets nothing be added to it.", ""
    else:
        said = "\n".join((result.stdout + result.stderr).strip().splitlines()[-20:])
        cause = f"pip could not install the library:\n{said}\n"
    raise RuntimeError(f"{cause}\n{advice or f'To go on, {_separate_environment()}'}")


def _separate_environment() -> str:
    python = r"mateforage-env\Scripts\python" if os.name == "nt" else "mateforage-env/bin/python"
    return (
        "give the book an environment of its own. Run this in a terminal, in this notebook's "
        "folder, and open the notebook there:\n"
        f'  "{sys.executable}" -m venv mateforage-env && '
        f"{python} -m pip install jupyterlab anywidget && {python} -m jupyterlab"
    )
