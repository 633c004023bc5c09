"""Building and running generated programs, and typesetting generated LaTeX."""

import subprocess
import sys

from tests.support import require_program

WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
COMPILERS = {
    "c": ["gcc", "-std=c99", "-O1", "-Wconversion", "-Wshadow", *WARNINGS],
    "fortran": ["gfortran", "-std=f2008", "-O1", "-fcheck=bounds", *WARNINGS],
}
SUFFIXES = {"python": "py", "c": "c", "fortran": "f90"}


def build(folder, language, text, *options):
    """Return the command that runs `text`."""
    path = folder / f"sam.{SUFFIXES[language]}"
    path.write_text(text)
    if language == "python":
        return [sys.executable, "-I", "-S", str(path)]  # Nothing installed can be imported.
    require_program(COMPILERS[language][0])
    command = [*COMPILERS[language], *options, path.name, "-o", "sam"]
    built = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert (built.returncode, built.stderr) == (0, "")
    return [str(folder / "sam")]


def feed(command, text):
    return subprocess.run(command, input=text, capture_output=True, text=True)


def typeset(folder, body):
    """Compile an article with this text, and return what LaTeX says."""
    require_program("pdflatex")
    (folder / "body.tex").write_text(body)
    (folder / "main.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath}\begin{document}\input{body}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-draftmode", "main.tex"]
    log = subprocess.run(command, cwd=folder, input="", capture_output=True, text=True)
    assert log.returncode == 0, log.stdout
    return log.stdout
