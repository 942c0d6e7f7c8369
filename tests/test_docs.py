import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = {str(path.relative_to(ROOT)): path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
NUMBER = re.compile(r"(?<![\w.-])\d+(?:,\d{3})*(?:\.\d+)?(?!\w)")


def pages_with(pattern):
    return [name for name, path in PAGES.items() if re.search(pattern, path.read_text("utf-8"))]


def shows(printed, quoted):
    """Whether the quoted words were printed in a row, with each number within 1 %."""
    pattern = f"({NUMBER.pattern})".join(map(re.escape, NUMBER.split(" ".join(quoted.split()))))

    def values(numbers):
        return [float(number.replace(",", "")) for number in numbers]

    return any(
        values(found.groups()) == pytest.approx(values(NUMBER.findall(quoted)), rel=0.01)
        for found in re.finditer(pattern, " ".join(printed.split()))
    )


def anchors(path):
    """Those that GitHub gives a page's headings."""
    prose = re.sub(r"```.*?```", "", path.read_text("utf-8"), flags=re.DOTALL)
    headings = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_a_quotation_may_differ_in_its_spacing_and_last_digit_only():
    printed = "life   42,420 h\nswitch M1: IRF3710PBF"
    assert shows(printed, "life 42,400 h")
    assert not any(shows(printed, quoted) for quoted in ("life 41,000 h", "life 42,420 s", "M1: IRF3711PBF"))


@pytest.fixture
def block(tmp_path, ripplelife):
    """Runs one, and gives all that it printed."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def process(*command):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    def line(text):
        """A new process takes seconds to start, so it gets one only where a shell would do more than split it."""
        if text.startswith("ripplelife ") and not re.search(r"[|<>$&;*?~`(){}]", text):
            return ripplelife(*shlex.split(text, comments=True)[1:])
        return process("bash", "-ec", text)

    def run(language, code, in_a_shell):
        if language == "python":
            return process(sys.executable, "-c", code)
        if in_a_shell:
            return process("bash", "-ec", code)
        done = [line(text) for text in code.replace("\\\n", "").splitlines()]
        return subprocess.CompletedProcess(code, 0, "".join(x.stdout for x in done), "".join(x.stderr for x in done))

    return run


@pytest.mark.skipif(os.name == "nt", reason="the commands are for a POSIX shell")
@pytest.mark.parametrize("name", pages_with("```(sh|python)\n"))
def test_a_pages_commands_and_snippets_run_and_print_what_it_quotes(name, tmp_path, block):
    for language, code in re.findall(r"```(\w+)\n(.*?)```", PAGES[name].read_text("utf-8"), re.DOTALL):
        if file := re.match(r"# (\S+\.\w+)\n", code):
            (tmp_path / file[1]).write_text(code[file.end() :], "utf-8")
        elif language in ("sh", "python"):
            done = block(language, code, in_a_shell=name == "README.md")
            assert not re.search("Warning|No (feasible )?design|No ANOVA|No surface", done.stdout + done.stderr)
        elif language == "output":
            for line in code.splitlines():
                printed = done.stderr if line.startswith("warning:") else done.stdout
                assert shows(printed, line), f"{line}\nis not in\n{printed}"


@pytest.mark.parametrize("name", pages_with("<!-- made"))
def test_a_pages_generated_tables_are_current(name):
    page = PAGES[name].read_text("utf-8")
    assert runpy.run_path(ROOT / "docs/tables.py")["refreshed"](page) == page


def test_links_lead_to_files():
    links = [
        (path, target)
        for path in PAGES.values()
        for target in re.findall(r"\]\(([^)#:]+)[)#]", path.read_text("utf-8"))
    ]
    assert links
    assert [target for path, target in links if not (path.parent / target).exists()] == []


def test_links_lead_to_headings():
    links = [
        (name, path.parent / page if page else path, anchor)
        for name, path in PAGES.items()
        for page, anchor in re.findall(r"\]\(([^)#:]*)#([^)]*)\)", path.read_text("utf-8"))
    ]
    assert links
    assert [(name, page.name, anchor) for name, page, anchor in links if anchor not in anchors(page)] == []
