"""`samexact.read`. The readers load only when it is called, so that `import samexact` is quick."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from typing import Unpack

    from samexact.io.reading import DataSource
    from samexact.sweeps.file_problems import FileProblem
    from samexact.sweeps.keywords import Keywords


def read(
    source: DataSource | None = None,
    *,
    example: str | None = None,
    by: str | Sequence[str] = (),
    columns: str | Sequence[str] = (),
    where: str | Sequence[str] | Mapping[str, object] = (),
    covariance: DataSource | None = None,
    measured: bool | None = None,
    **options: Unpack[Keywords],
) -> list[FileProblem]:
    """Read the problems of a file, as `samexact correct` and `samexact uncorrect` do.

    Args:
        source: A path, an open file or a pandas DataFrame.
        example: The name of a shipped input, in place of `source`.
        by: The label columns of a long file.
        columns: Names for the columns of a file without a header.
        where: Only these problems: "T=150:160", several such conditions, or `{"T": [150, 155]}`.
        covariance: A source of the covariances of the inputs, in place of their errors.
        measured: Whether the values were measured under conservation. By default the names of
            the columns decide.
        options: Those of `FileProblem.correct` and `uncorrect`, such as `conserved`, `alpha` and
            `odd_zero`. They hold for every problem, unless a call gives its own.

    Returns:
        The problems, in the file's sequence. What is doubtful in the file brings a warning.

    >>> from io import StringIO
    >>> problems = read(StringIO("T,chi2B,chi4B\\n150,0.08,0.06\\n160,0.13,0.08"))
    >>> problems[0].labels
    {'T': '150'}
    >>> problems[0].correct(alpha="0.5", odd_zero=True)
    Cumulants({2: Fraction(1, 50), 3: Fraction(0, 1), 4: Fraction(3, 800)}, names=('B',))
    """
    from samexact.sweeps.file_problems import read_problems
    from samexact.sweeps.keywords import conditions, names_in, with_keywords
    from samexact.sweeps.options import InputOptions

    given = InputOptions(
        file=source,
        example=example,
        by=names_in("by", by),
        columns=names_in("columns", columns),
        where=conditions(where),
        covariance=covariance,
    )
    return read_problems(with_keywords(given, options), measured)
