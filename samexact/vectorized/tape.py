"""A list of NumPy calls, run on blocks of elements in a few buffers that stay in the cache."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
Flags = NDArray[np.bool_]
# The number of an entry of a tape. It stands for one number for each element.
Cell = int

# Underflow in a product matters only if a factor or the product is smaller than this.
SMALLEST_SAFE = 2.0**-900

_LONGEST_BLOCK = 8192
_MOST_BYTES = 32 << 20


def larger(a: FloatArray, b: FloatArray, result: FloatArray) -> None:
    """NaN wins. NumPy wants the result of this one function by keyword."""
    np.maximum(a, b, out=result)


# A product may not overwrite its operands, since they are read again after an underflow.
_IN_PLACE = (np.add, np.subtract, larger)


class Storage(Enum):
    """How a buffer holds a number: the dtype, and how many rows of it."""

    DOUBLE = "d", 1
    EXTENDED = "g", 1
    PAIR = "d", 2


class Instruction(NamedTuple):
    """`function(*operands, result)`. Without a function, the cell is an input or a constant."""

    function: Callable[..., Any] | None
    operands: tuple[Cell, ...]
    storage: Storage


class Tape:
    """Instructions by number. One that has been given before is not recorded again."""

    def __init__(self) -> None:
        self.instructions: list[Instruction] = []
        self.inputs: dict[Hashable, Cell] = {}
        self.constants: dict[Cell, NDArray[Any]] = {}
        self._cells: dict[Hashable, Cell] = {}

    def apply(
        self, function: Callable[..., Any], *operands: Cell, storage: Storage = Storage.DOUBLE
    ) -> Cell:
        return self._cell((function, operands), Instruction(function, operands, storage))

    def input(self, name: Hashable, storage: Storage = Storage.DOUBLE) -> Cell:
        cell = self.inputs[name] = self._cell(("input", name), Instruction(None, (), storage))
        return cell

    def constant(self, high: float, low: float = 0, storage: Storage = Storage.DOUBLE) -> Cell:
        """high + low, as nearly as `storage` holds it."""
        cell = self._cell((high, low, storage), Instruction(None, (), storage))
        if cell not in self.constants:
            if storage is Storage.PAIR:
                self.constants[cell] = np.array([[high], [low]])
            elif storage is Storage.EXTENDED:
                self.constants[cell] = np.array(np.longdouble(high) + low)
            else:
                self.constants[cell] = np.array(high)
        return cell

    def _cell(self, key: Hashable, instruction: Instruction) -> Cell:
        cell = self._cells.setdefault(key, len(self.instructions))
        if cell == len(self.instructions):
            self.instructions.append(instruction)
        return cell


class Schedule:
    """The instructions that lead to `outputs`, with a buffer for each cell while it is needed.

    A place is the position of a buffer in `buffers` or, if negative, of a constant from the end
    of `constants`.
    """

    def __init__(self, tape: Tape, outputs: Sequence[Cell]) -> None:
        instructions = tape.instructions
        last_use = dict.fromkeys(outputs, len(instructions))
        for cell in reversed(range(len(instructions))):
            if cell in last_use:
                for operand in instructions[cell].operands:
                    last_use.setdefault(operand, cell)
        self.buffers: list[Storage] = []
        self.constants = list(reversed(tape.constants.values()))
        places = {cell: -1 - number for number, cell in enumerate(tape.constants)}
        free: dict[Storage, list[int]] = defaultdict(list)

        def take(cell: Cell) -> None:
            if not free[storage := instructions[cell].storage]:
                free[storage].append(len(self.buffers))
                self.buffers.append(storage)
            places[cell] = free[storage].pop()  # The one freed last is the nearest in the cache.

        def release(operands: Sequence[Cell], reader: Cell) -> None:
            for cell in dict.fromkeys(reversed(operands)):
                if last_use[cell] == reader and places[cell] >= 0:
                    free[instructions[cell].storage].append(places[cell])

        for cell in tape.inputs.values():
            take(cell)
        self.calls: list[tuple[Callable[..., Any], tuple[int, ...]]] = []
        for cell, (function, operands, _) in enumerate(instructions):
            if function and cell in last_use:
                if function in _IN_PLACE:
                    release(operands, cell)
                take(cell)
                if function not in _IN_PLACE:
                    release(operands, cell)
                self.calls.append((function, tuple([places[x] for x in (*operands, cell)])))
        self.counts = Counter(self.buffers)
        self._bytes = sum(8 if storage is Storage.DOUBLE else 16 for storage in self.buffers)
        self.inputs = {name: places[cell] for name, cell in tape.inputs.items()}
        self.outputs = [places[cell] for cell in outputs]

    def block_length(self, elements: int) -> int:
        """The length of equal blocks that cover that many elements."""
        longest = max(min(_LONGEST_BLOCK, _MOST_BYTES // self._bytes), 64)
        return -(-elements // -(-elements // longest))


class Machine:
    """A schedule with its buffers. Fill `inputs`, call `run`, and read `outputs`."""

    def __init__(self, schedule: Schedule, length: int) -> None:
        self.length = length
        supply = {x: iter(_aligned(x, n, length)) for x, n in schedule.counts.items()}
        arrays = [next(supply[storage]) for storage in schedule.buffers]
        at = (arrays + schedule.constants).__getitem__
        self._calls = [(function, tuple(map(at, places))) for function, places in schedule.calls]
        self.inputs: dict[Any, FloatArray] = {k: at(x) for k, x in schedule.inputs.items()}
        self.outputs: list[FloatArray] = list(map(at, schedule.outputs))

    def run(self) -> Flags:
        """Returns which elements left the range in which rounding errors are relative."""
        lost, raised = np.zeros(self.length, dtype=bool), []
        with np.errstate(
            all="ignore", over="call", under="call", call=lambda kind, _: raised.append(kind)
        ):
            for function, arguments in self._calls:
                function(*arguments)
                if raised:
                    lost |= _out_of_range(*arguments)
                    raised.clear()
        return lost


def leading(number: FloatArray) -> FloatArray:
    """A number as it is, or the larger part of a pair."""
    part: FloatArray = number[0] if number.ndim == 2 else number
    return part


def _out_of_range(*arguments: FloatArray) -> Flags:
    """The processor flags a whole call. This finds the elements that may have been the cause."""
    *operands, result = (np.abs(leading(x)) for x in arguments)
    is_small = result < SMALLEST_SAFE
    for operand in operands:
        is_small |= operand < SMALLEST_SAFE
    for operand in operands:
        is_small &= operand != 0
    lost: Flags = is_small | ~np.isfinite(result)
    return lost


def _aligned(storage: Storage, count: int, length: int) -> NDArray[Any]:
    """That many buffers, whose rows each start on a cache line of 64 bytes."""
    dtype, rows = storage.value
    stride = -(-length // 8) * 8
    size = count * rows * stride * np.dtype(dtype).itemsize
    memory = np.empty(size + 64, dtype=np.uint8)
    start = -memory.ctypes.data % 64
    buffers = memory[start : start + size].view(dtype).reshape(count, rows, stride)[..., :length]
    return buffers[:, 0] if rows == 1 else buffers
