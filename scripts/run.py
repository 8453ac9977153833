"""Run tps-chi2 from this checkout, with nothing installed but Python 3.11 or later.

    python3 scripts/run.py search data_samples -o results --report   (or any other tps-chi2 command)
    python3 scripts/run.py test                                      (more arguments go to pytest)

The first call installs what it needs in the checkout's .venv, and later calls start at once.
"""

# No new syntax here: even Python 2 must be able to parse this file, to say that it is too old.
import sys

if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(
        "tps-chi2 needs Python 3.11 or later, and this is "
        + sys.version.split()[0]
        + ". Run this script with a newer one, such as python3.12."
    )

import compileall
import hashlib
import os
import shutil
import subprocess
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
VENV = CHECKOUT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# Each step leaves its mark only once it has finished, so one that was interrupted is done again.
VENV_MARK, PACKAGE_MARK, TEST_MARK = (VENV / ("tps-chi2-" + step) for step in ("venv", "package", "test"))
UNFINISHED = "unfinished"


def main(arguments):
    if not arguments:
        sys.exit(__doc__)
    is_test = arguments[0] == "test"
    with Path(__file__).open("rb") as script:
        wait_for_others(script)
        make_venv()
        install(is_test)
    if is_test:
        os.chdir(CHECKOUT)
        become(PYTHON, ["-m", "pytest"] + arguments[1:])  # noqa: RUF005
    else:
        become(PYTHON.with_name("tps-chi2"), arguments)


def wait_for_others(script):
    """Calls made at the same time set up one after another, where the system has file locks."""
    with suppress(ImportError, OSError):
        import fcntl

        fcntl.flock(script, fcntl.LOCK_EX)


def make_venv():
    """A venv holds absolute paths, so it is made again if the checkout has moved or its Python has gone."""
    if read(VENV_MARK) == str(CHECKOUT) and read(PACKAGE_MARK) != UNFINISHED and PYTHON.exists():
        return
    if not VENV_MARK.exists() and any(VENV.glob("*")):
        if PYTHON.exists():
            return  # the user's own, which is used and never cleared
        sys.exit(str(VENV) + " is not a working virtual environment. Delete it and try again.")
    if not (find_spec("venv") and find_spec("ensurepip")):
        sys.exit("This Python lacks its venv module. On Debian or Ubuntu: sudo apt install python3-venv")
    say("Making " + str(VENV))
    VENV.mkdir(exist_ok=True)
    write(VENV_MARK, UNFINISHED)
    for path in set(VENV.iterdir()) - {VENV_MARK}:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    if not succeeds(sys.executable, "-m", "venv", str(VENV)):
        sys.exit("The virtual environment could not be made; the cause is above.")
    write(VENV_MARK, str(CHECKOUT))


def install(for_tests):
    wanted = hashlib.sha256((CHECKOUT / "pyproject.toml").read_bytes()).hexdigest()
    installed = read(PACKAGE_MARK)
    if installed == wanted and (not for_tests or read(TEST_MARK) == wanted):
        return
    say("Installing tps-chi2 and what it needs. This takes a minute or two, once.")
    # pip, when interrupted, can leave half a package that it later takes for a whole one.
    write(PACKAGE_MARK, UNFINISHED)
    if not pip_install(".[test]" if for_tests else "."):
        write(PACKAGE_MARK, installed)
        sys.exit("pip could not install tps-chi2; the cause is above. Repeat the command to try again.")
    if for_tests:
        if not pip_install(".[studies]"):
            say("batman, which may need a C compiler, was not installed. The tests that use it will skip.")
        write(TEST_MARK, wanted)
    compileall.compile_dir(CHECKOUT / "tps_chi2", quiet=2)  # pip does this only for what it copies
    write(PACKAGE_MARK, wanted)


def pip_install(target):
    options = ("--quiet", "--disable-pip-version-check", "--prefer-binary", "--editable", target)
    return succeeds(str(PYTHON), "-m", "pip", "install", *options)


def succeeds(*command):
    return subprocess.call(command, cwd=CHECKOUT, stdout=sys.stderr) == 0


def become(program, arguments):
    """Hand over this process, so that signals and the exit status are the command's own."""
    command = [str(program)] + arguments  # noqa: RUF005
    if os.name == "nt":  # where exec would return to the prompt at once
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def read(mark):
    return os.fsdecode(mark.read_bytes()) if mark.exists() else ""


def write(mark, text):
    mark.write_bytes(os.fsencode(text))


def say(message):
    sys.stderr.write(message + "\n")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        say("Stopped. Repeat the command to set up again.")
        sys.exit(130)
    except OSError as error:
        sys.exit("Could not set up or start tps-chi2: " + str(error))
