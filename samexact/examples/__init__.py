"""Inputs that ship with the package. The comments in each file say what it holds."""

from pathlib import Path

from samexact.errors import InputError, excerpt

# Each with the options that it needs to run. The user's own take their place.
EXAMPLES: dict[str, dict[str, object]] = {
    "poisson": {},
    "skellam": {},
    "net-protons": {"conserved": "B"},
    "lattice": {"alpha": "0.2", "odd_zero": True},
    "three-charges": {"conserved": "B,Q,S", "alpha": "0.2"},
}
MEASURED_EXAMPLES: dict[str, dict[str, object]] = {
    "star-antiprotons": {"fraction": "0.44(2)", "antiparticles": "R"},
    "star": {"fraction": "0.44(2)"},
}
STAR_BIAS = (
    "the example star neglects the antiprotons, which lowers χ3/χ2 by 0.3 at 7.7 GeV and by 1.1 at "
    "11.5 GeV, and makes an ideal gas look like a critical point; `example='star-antiprotons'` "
    "has them"
)


def find_example(name: str, measured: bool = False) -> tuple[Path, dict[str, object]]:
    """The file and the options of an example for `correct`, or if `measured` for `uncorrect`."""
    choices, others = (MEASURED_EXAMPLES, EXAMPLES) if measured else (EXAMPLES, MEASURED_EXAMPLES)
    if name not in choices:
        problem = f"there is no example {excerpt(name)}"
        if name in others:
            problem = f"the example {name} is for {'correct' if measured else 'uncorrect'}"
        raise InputError(f"{problem}; choose from {', '.join(choices)}")
    return Path(__file__).with_name(f"{name}.csv"), choices[name]
