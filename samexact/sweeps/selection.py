"""Choosing problems by their labels, as in T=150,155 or T=150:160."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from samexact.errors import InputError, SamexactError, abridged, excerpt, located
from samexact.io.dataset import Dataset, is_alpha
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_measurement, parse_number

_LABELS_SHOWN = 6


def select(dataset: Dataset, conditions: Sequence[str]) -> Dataset:
    """The problems that meet every condition. A value that no problem has brings a warning."""
    records, warnings = dataset.records, list(dataset.warnings)
    for condition in conditions:
        with located(f"`where='{condition[:80]}'`"):
            name, equals, wanted = map(str.strip, condition.partition("="))
            if not (name and equals and wanted):
                raise InputError("write a label and its values, as in T=150,155 or T=150:160")
            place = _label_position(dataset.label_names, name)
            texts = dict.fromkeys(record.labels[place] for record in dataset.records)
            labels = {text: _label_number(text) for text in texts}
            parts = [wanted] if wanted in labels else map(str.strip, wanted.split(","))
            matches = {part: _matching(part, labels) for part in parts}
            chosen = set[str]().union(*matches.values())
            missed = [part for part, found in matches.items() if not found]
            if not chosen:
                raise InputError(_absence(name, missed[0], labels))
            warnings += [_absence(name, part, labels) for part in missed]
            if ":" in wanted and wanted not in labels:
                words = [excerpt(x) for x in labels if labels[x] is None and x not in chosen]
                if words:
                    warnings.append(f"{name} is no number, and so in no range: {abridged(words)}")
            records = [record for record in records if record.labels[place] in chosen]
    if not records:
        raise InputError(
            "no problem meets every `where` at once; for several values of one label, list them "
            "in one, as in T=150,155"
        )
    return replace(dataset, records=records, warnings=tuple(warnings))


def _label_position(names: Sequence[str], wanted: str) -> int:
    """By its exact name; or else, if only one fits, without regard to case or to a unit."""

    def bare(name: str) -> str:
        return "alpha" if is_alpha(name) else re.sub(r"\s*[\[(].*[\])]$", "", name).lower()

    if wanted in names:
        return names.index(wanted)
    alike = [place for place, name in enumerate(names) if bare(name) == bare(wanted)]
    if len(alike) == 1 and (bare(wanted) == wanted.lower() or is_alpha(wanted)):
        return alike[0]
    known = f"its labels are {', '.join(names)}" if names else "it has none; `by` names them"
    raise InputError(f"the input has no label {excerpt(wanted)}; {known}")


def _label_number(label: str) -> Rational | None:
    """The value of 150.00, 0.20(2) or 150,5. The comma of 1,500 may group digits, so it is text."""
    if re.fullmatch(r"[-+]?[0-9]++,(?![0-9]{3}$)[0-9]++", label):
        label = label.replace(",", ".")
    with suppress(SamexactError):
        return parse_measurement(label)[0]
    return None


def _matching(part: str, labels: dict[str, Rational | None]) -> set[str]:
    """The labels that equal `part`, as text or as numbers, or that lie in the range it gives."""
    found = {label for label in labels if label.split() == part.split()}
    if ":" not in part or found:
        value = _label_number(part)
        return found | {label for label, x in labels.items() if x is not None and x == value}
    if len(ends := part.split(":")) != 2:
        raise InputError(f"a range is lowest:highest, without a step, not {excerpt(part)}")
    low, high = (parse_number(end) if end.strip() else None for end in ends)
    if low is not None and high is not None and low > high:
        low, high = high, low
    return {
        label
        for label, x in labels.items()
        if x is not None and (low is None or low <= x) and (high is None or x <= high)
    }


def _absence(name: str, part: str, labels: dict[str, Rational | None]) -> str:
    """The message for a value that no problem has, with the nearest that one does have."""
    absent = f"no problem has {name}={part[:40]}"
    wanted = _label_number(part.strip(":").partition(":")[0])
    numbers = {label: x for label, x in labels.items() if x is not None}
    if wanted is not None and numbers:
        nearest = min(numbers, key=lambda label: abs(numbers[label] - wanted))
        return f"{absent}; the nearest is {nearest[:40]}, and A:B selects a range"
    shown = ", ".join(excerpt(label) for label in list(labels)[:_LABELS_SHOWN])
    return f"{absent}; the values are {shown}{', …' * (len(labels) > _LABELS_SHOWN)}"
