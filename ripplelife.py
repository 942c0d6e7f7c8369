"""Run Ripplelife from a clone, on any system, in an environment that this sets up in .venv on first use.

python ripplelife.py test     ruff, mypy, import-linter and pytest
python ripplelife.py bench    the benchmarks
python ripplelife.py ARGS     the ripplelife command
"""

import os
import signal
import subprocess
import sys
import venv
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
SUFFIX = ".exe" if os.name == "nt" else ""
POINTS_THAT_COMPILE = ("drive --set profile=hot-desert", "studies/_samples/buck.cir --set parts=all")


def program(name: str) -> str:
    return str(PROGRAMS / (name + SUFFIX))


def install(extras: str) -> None:
    """Unless that is done and pyproject.toml is unchanged."""
    if not Path(program("pip")).exists():
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    wanted, done = (ROOT / "pyproject.toml").read_bytes(), VENV / f"installed{extras}"
    if not done.exists() or done.read_bytes() != wanted:
        print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr)
        command = [program("python"), "-m", "pip", "install", "--quiet", "--no-compile", "-e", f"{ROOT}{extras}"]
        pip = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        if pip.returncode:
            sys.exit(pip.stdout.decode(errors="replace"))
        # pip would compile on one core, with the libraries' own tests, and without an editable install.
        command = [program("python"), "-m", "compileall", "-j", "0", "-x", r"site-packages.*[/\\]tests[/\\]"]
        subprocess.run([*command, VENV, "circuits", "doe", "optimize", "studies"], cwd=ROOT, capture_output=True)
        done.write_bytes(wanted)
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"


def become(name: str, *arguments: str) -> NoReturn:
    """Windows cannot replace a process, so there this one waits, and leaves Ctrl-C to the other."""
    command = [program(name), *arguments]
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


def test(arguments: list[str]) -> NoReturn:
    install("[dev]")
    os.chdir(ROOT)
    os.environ["PYTHONUTF8"] = "1"  # the tests' own files are UTF-8
    # The solvers compile side by side, during the checks, and not once in each test process.
    points = [
        subprocess.Popen([program("ripplelife"), "simulate", *point.split()], stdout=subprocess.DEVNULL)
        for point in POINTS_THAT_COMPILE
    ]
    for name, *options in (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]):
        if code := subprocess.call([program(name), *options]):
            for process in points:
                process.kill()
            sys.exit(code)
    for process in points:
        if code := process.wait():
            sys.exit(code)
    become("pytest", "-n", "2", "--dist", "worksteal", *arguments)  # the slow tests stand together


def main(arguments: list[str]) -> NoReturn:
    if arguments[:1] == ["test"]:
        test(arguments[1:])
    if arguments[:1] == ["bench"]:
        install("[benchmarks]")
        os.chdir(ROOT)
        become("python", "-m", "benchmarks", *arguments[1:])
    install("")
    become("ripplelife", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
