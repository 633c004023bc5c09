"""Read YAML as lists, dicts and strings. No number becomes a float, and no tag is acted on."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import yaml

from samexact import limits
from samexact.errors import InputError, excerpt
from samexact.io.decoding import without_repeats
from samexact.io.reading.table import MOST_CELLS

_DEEPEST = 100
_NULLS = ("", "~", "null", "Null", "NULL")


class _Anchored(NamedTuple):
    """What an alias stands for, and the values and characters that each use of it adds."""

    content: object
    values: int
    characters: int


def yaml_documents(text: str) -> list[object]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    try:
        return _TreeBuilder(yaml.parse(text, loader)).documents()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}, character {mark.column + 1}: " if mark else ""
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        raise InputError(f"{place}this is not valid YAML ({cause})") from None


class _TreeBuilder:
    """Builds from the parser's events, so that the limits hold before any memory is spent.

    An alias counts as all that it stands for: ten short lines of them can mean 10¹⁰ values.
    """

    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, _Anchored] = {}
        self._values = self._characters = 0

    def documents(self) -> list[object]:
        starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
        return [self._node(next(self._events), 0) for _ in starts]

    def _node(self, event: Any, depth: int) -> object:
        values, characters = self._values, self._characters
        content: object
        if isinstance(event, yaml.AliasEvent):
            if (anchored := self._anchors.get(event.anchor or "")) is None:
                raise _fault(event, f"the alias {excerpt(event.anchor)} follows no complete anchor")
            self._count(anchored.values, anchored.characters)
            return anchored.content
        if isinstance(event, yaml.ScalarEvent):
            content = None if event.implicit[0] and event.value in _NULLS else event.value
            self._count(1, len(event.value))
        else:
            content = self._collection(event, depth)
        if event.anchor:
            added = self._values - values, self._characters - characters
            self._anchors[event.anchor] = _Anchored(content, *added)
        return content

    def _collection(self, start: Any, depth: int) -> object:
        if depth == _DEEPEST:
            raise _fault(start, "the YAML is nested too deeply")
        self._count(1, 0)
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            items.append(self._node(event, depth + 1))
        if isinstance(start, yaml.SequenceStartEvent):
            return items
        if not all(isinstance(key, str) for key in items[::2]):
            raise _fault(start, "a key must be a string")
        try:
            mapping = without_repeats(list(zip(items[::2], items[1::2], strict=True)))
        except InputError as error:
            raise _fault(start, str(error)) from None
        merged = mapping.pop("<<", [])  # YAML's way to inherit the keys of other mappings.
        for parent in merged if isinstance(merged, list) else [merged]:
            if not isinstance(parent, dict):
                raise _fault(start, "<< must be followed by mappings")
            for key, value in parent.items():
                mapping.setdefault(key, value)
        return mapping

    def _count(self, values: int, characters: int) -> None:
        self._values += values
        self._characters += characters
        if self._values > MOST_CELLS or self._characters > limits.FILE_BYTES:
            limits.enforce("the number of YAML values so far", self._values, MOST_CELLS)
            what = "the length of the YAML so far, with its aliases written out,"
            limits.enforce(what, self._characters, limits.FILE_BYTES)


def _fault(event: Any, message: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {message}")
