"""`surface` and `fireball` as whole processes: `python -m tests.benchmarks.fireball`."""

import multiprocessing
import shutil
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, measure_command, table
from tests.support import SAMEXACT

CELLS = 100_000
SURFACE = "--order 6 --b 1 --fraction 0.4"


def write_surfaces(folder):
    """Half of the elements are spacelike, all are near the window, and no two have the same T."""
    from tests.surfaces import as_bytes, columns_of, random_surface

    surface = random_surface(CELLS)
    for code in ("music", "music-binary"):
        (folder / code).write_bytes(as_bytes(columns_of(surface, code), code))


def write_rows(folder):
    """100,000 and 1,000,000 rows, in which the fraction differs from row to row too."""
    with open(folder / "cells") as cells, open(folder / "small", "w") as small:
        header = next(cells)
        small.write(header)
        for number, line in zip(range(CELLS), cells, strict=False):
            small.write(line.replace(",0.4,", f",0.{3 * 10**9 + 9973 * number},"))
    with open(folder / "large", "w") as large:
        large.write(header)
        for _ in range(10):
            with open(folder / "small") as small:
                next(small)
                shutil.copyfileobj(small, large)


def rows(folder, misses):
    def run(name, command, file, options, seconds=None, megabytes=None):
        found = measure_command([*SAMEXACT, "model", command, folder / file, *options.split()])
        if not found.finished:
            raise SystemExit(f"the command failed in: {name}")
        if seconds and (found.seconds > seconds or found.megabytes > megabytes):
            misses.append(f"{name}: over {duration(seconds)} or {megabytes:.0f} MB")
        memory = "" if "--jobs" in options else f"{found.megabytes:.0f} MB"
        return found, (name, duration(found.seconds), memory)

    text, binary = (f"--code {code} {SURFACE}" for code in ("music", "music-binary"))
    keep = f"{text} --output {folder / 'cells'}"
    yield run("`surface`, 100,000 cells of text", "surface", "music", keep, 20, 500)[1]
    yield run("the same, binary, `--jobs 2`", "surface", "music-binary", f"{binary} --jobs 2")[1]
    write_rows(folder)
    yield run("`fireball`, 100,000 rows, split form", "fireball", "small", "", 5, 200)[1]
    small, row = run("the same, general form", "fireball", "small", "--correlated", 5, 200)
    yield row
    most = 11 * small.seconds, min(1.1 * small.megabytes, 200)
    yield run("the same, 1,000,000 rows", "fireball", "large", "--correlated", *most)[1]
    yield run("the same, `--jobs 2`", "fireball", "large", "--correlated --jobs 2")[1]


def main():
    misses = []
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a child's peak memory starts from that of its parent.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(write_surfaces, (Path(folder),))
        table("A fireball at order 6", ["run", "time", "memory"], rows(Path(folder), misses))
    if misses:
        raise SystemExit("\n".join(misses))


if __name__ == "__main__":
    main()
