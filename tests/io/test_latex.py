"""LaTeX output is compiled by pdflatex, and the text is read back from what TeX typeset."""

import re
import subprocess
import unicodedata

import pytest

from samexact.io.latex import for_latex
from tests.support import require_program


@pytest.fixture
def typeset(tmp_path):
    """Compile a document's body without packages, and return TeX's log with every glyph in it."""
    require_program("pdflatex")

    def run(body):
        start = r"\documentclass{article}\pagestyle{empty}\showoutput\begin{document}"
        (tmp_path / "main.tex").write_text(f"{start}\n{body}\n\\end{{document}}", encoding="ascii")
        command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-draftmode", "main.tex"]
        done = subprocess.run(command, cwd=tmp_path, input=b"", capture_output=True)
        log = (tmp_path / "main.log").read_text(encoding="latin-1")
        assert done.returncode == 0, log[-2000:]
        assert "Missing character" not in log
        return log

    return run


def test_labels_keep_their_text(cli, typeset):
    rows = "".join(f"{label},1,1\n" for label in ["√s", "μ₂", "≤5%", "a--b", "中"])
    done = cli("correct", "-", "--format", "latex", stdin=f"name,k2_in,k2_out\n{rows}")
    log = typeset(done.stdout)
    glyphs = re.findall(r"^\.+\\\w+/(\w+)/m/\w+/(\d+) (.+)$", log, re.MULTILINE)
    # The places of the signs in Computer Modern, from Appendix F of The TeXbook.
    signs = {("cmsy", "p"): "√", ("cmsy", "^^T"): "≤", ("cmm", "^^V"): "μ"}
    text = "".join(
        "₂" if (size, glyph) == ("7", "2") else signs.get((font, glyph), glyph)
        for font, size, glyph in glyphs
    )
    for label in ["√s", "μ₂", "≤5%", "a--b", "[U+4E2D]"]:
        assert label in text
    assert "given by their code points" in done.stderr


def test_every_character_of_the_scientific_blocks_compiles(typeset):
    blocks = [range(0x400), range(0x1D00, 0x2330), range(0xFB00, 0xFB07), range(0x1D6FC, 0x1D715)]
    known = [chr(n) for block in blocks for n in block if unicodedata.name(chr(n), "")]
    texts = [text for character in known for text in (character, f"{character}\u0304")]
    cells = dict.fromkeys(re.sub(r"U\+\w+", "U+", for_latex(text)) for text in texts)
    assert len(cells) > 500
    typeset("\n\n".join(cells))


@pytest.mark.parametrize(
    ("text", "latex"),
    [("a---b", "a-{}-{}-b"), ("x''", "x'{}'"), ("?`", r"?\`{}"), ("µ", r"\ensuremath{\mu}")],
)
def test_tex_neither_joins_nor_changes_characters(text, latex):
    assert for_latex(text) == latex
