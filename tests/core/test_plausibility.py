from io import StringIO

import pytest

from samexact.core.plausibility import physics_warnings
from samexact.io.reading import read_dataset

THREE = "chi2B,chi2Q,chi2S,chi11BQ,chi11BS,chi11QS\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("n,in,out\n2,30,-1", ["the variance of n in 'out' is negative"]),
        ("n,in,out\n2,0,70\n4,-5,-5", []),
        ("chi2B,chi2p,chi11Bp\n4,4,4", []),
        ("chi2B,chi2p,chi11Bp\n4,4,-4.000000000000000000001", ["matrix of B, p in 'chi'"]),
        (THREE + "2,2,2,-1,-1,-1", []),
        (THREE + "2,2,2,-1.1,-1.1,-1.1", ["matrix of B, Q, S in 'chi'"]),
        (THREE + "1,1,1,0.9,0.9,", []),  # It would fail only if the absent one were zero.
        (THREE + "1,1,1,,,2", ["matrix of Q, S in 'chi'"]),
        ("B,p,in,out\n2,0,1,1\n0,2,1,-1", []),  # Outside, only the charges are used.
    ],
)
def test_warnings(text, expected):
    dataset = read_dataset(StringIO(text))
    found = physics_warnings(dataset.records[0].inputs, dataset.quantities, [0])
    assert len(found) == len(expected)
    assert all(part in message for part, message in zip(expected, found, strict=True))
