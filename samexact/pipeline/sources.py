"""Reading what the settings name: the file or example, its covariances, and the problems chosen."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple, Protocol, TypeVar

from samexact.core.propagation import Covariance
from samexact.errors import InputError, SamexactError, abridged, excerpt, located
from samexact.examples import MEASURED_EXAMPLES, find_example
from samexact.io.dataset import Dataset, find_label, unit_doubt
from samexact.io.reading import read_covariance, read_dataset, warnings_kept
from samexact.io.reading.covariance import recorded_covariance
from samexact.io.reading.files import source_name
from samexact.numbers import Rational
from samexact.numbers.parsing import parse_measurement, parse_number
from samexact.pipeline.settings import Settings, antiparticle_column

_LABELS_SHOWN = 6


class _Labelled(Protocol):
    @property
    def labels(self) -> tuple[str, ...]: ...


_HasLabels = TypeVar("_HasLabels", bound=_Labelled)


class Source(NamedTuple):
    """Cumulants as they were given, and the settings for them, which include an example's own.

    `covariances` are by the labels of a problem, or under () for all problems.
    """

    dataset: Dataset
    settings: Settings
    covariances: Mapping[tuple[str, ...], Covariance] | None = None


def read_source(settings: Settings) -> Source:
    if (settings.file is None) == (settings.example is None):
        raise InputError("give one input: a FILE, - for standard input, or `example` NAME")
    settings, notes = _with_example(settings) if settings.example is not None else (settings, [])
    assert settings.file is not None
    dataset = read_dataset(
        settings.file,
        by=settings.by,
        columns=settings.columns,
        measured=True if settings.factorial else settings.measured,
        encoding=settings.encoding,
        name=settings.example and f"the example {settings.example}",
        factorial=settings.factorial,
        uncertain_labels=[column] if (column := antiparticle_column(settings)) else (),
    )
    with warnings_kept() as gathered:
        gathered += dataset.warnings
        covariances: Mapping[tuple[str, ...], Covariance] | None = None
        if settings.covariance is not None:
            covariances = read_covariance(settings.covariance, dataset, encoding=settings.encoding)
            # Only its name is needed from here on, and an open file could not be copied.
            settings = replace(settings, covariance=source_name(settings.covariance))
        dataset = _select(dataset, settings.where)
        # A recorded matrix names its rows as the file does, so it cannot follow `columns`.
        if covariances is None and "covariance" in dataset.recorded and not settings.columns:
            with located(dataset.source):
                covariances = recorded_covariance(dataset)
            settings = replace(settings, covariance=dataset.source)
    settings = replace(settings, file=dataset.source, measured=dataset.form.is_inverse)
    return Source(replace(dataset, notes=(*notes, *dataset.notes)), settings, covariances)


def _with_example(settings: Settings) -> tuple[Settings, list[str]]:
    """Fill in an example's file, and those of its settings that the user left open. Note them."""
    name, measured = str(settings.example), settings.measured
    measured = name in MEASURED_EXAMPLES if measured is None else measured
    path, usual = find_example(name, measured)
    added: dict[str, Any] = {
        key: value for key, value in usual.items() if _is_open(getattr(settings, key))
    }
    if settings.as_is:
        added = {}
    if settings.net:
        added.pop("antiparticles", None)
    if settings.missing_zero:
        added.pop("odd_zero", None)
    shown = " ".join(f"`{key}={value}`" for key, value in added.items())
    notes = [f"the example comes with {shown}"] if added else []
    return replace(settings, file=str(path), measured=measured, **added), notes


def _is_open(setting: object) -> bool:
    """Tell whether the user left a setting open. An acceptance of 0 is a choice."""
    is_empty = isinstance(setting, str | list | tuple) and not setting
    return setting is None or setting is False or is_empty


def _select(dataset: Dataset, conditions: Sequence[str]) -> Dataset:
    records, warnings = select_problems(dataset.label_names, dataset.records, conditions)
    return replace(dataset, records=records, warnings=(*dataset.warnings, *warnings))


def select_problems(
    label_names: Sequence[str], problems: Sequence[_HasLabels], conditions: Sequence[str]
) -> tuple[Sequence[_HasLabels], list[str]]:
    """Return the problems that meet every condition, such as T=150:160, and any warnings."""
    records, warnings = problems, list[str]()
    for condition in conditions:
        with located(f"`where='{condition[:80]}'`"):
            name, equals, wanted = map(str.strip, condition.partition("="))
            if not (name and equals and wanted):
                raise InputError("write a label and its values, as in T=150,155 or T=150:160")
            place = find_label(label_names, name)
            if doubt := unit_doubt(name, label_names[place]):
                warnings.append(doubt)
            texts = dict.fromkeys(record.labels[place] for record in problems)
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
    return records, warnings


def _label_number(label: str) -> Rational | None:
    """Read 150.00, 0.20(2) or 150,5. The comma of 1,500 may group digits, so that stays text."""
    if re.fullmatch(r"[-+]?[0-9]++,(?![0-9]{3}$)[0-9]++", label):
        label = label.replace(",", ".")
    with suppress(SamexactError):
        return parse_measurement(label)[0]
    return None


def _matching(part: str, labels: dict[str, Rational | None]) -> set[str]:
    """Find the labels that equal `part`, as text or as numbers, or that lie in its range."""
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
    """Say that no problem has this value, and name the nearest that one does have."""
    absent = f"no problem has {name}={part[:40]}"
    wanted = _label_number(part.strip(":").partition(":")[0])
    numbers = {label: x for label, x in labels.items() if x is not None}
    if wanted is not None and numbers:
        nearest = min(numbers, key=lambda label: abs(numbers[label] - wanted))
        return f"{absent}; the nearest is {nearest[:40]}, and A:B selects a range"
    shown = ", ".join(excerpt(label) for label in list(labels)[:_LABELS_SHOWN])
    return f"{absent}; the values are {shown}{', …' * (len(labels) > _LABELS_SHOWN)}"
