"""`surface` and `fireball` as whole processes: `python -m tests.benchmarks.fireball [LIST]`.

Sources of all hadrons are timed with LIST, such as Thermal-FIST's `PDG2020/list.dat`, or else with
the default list, which has about as many species and no decays.
"""

import multiprocessing
import shutil
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.measuring import duration, measure_command, ratio, report_miss, table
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


def run(folder, command, file, options, *more):
    found = measure_command([*SAMEXACT, "model", command, folder / file, *options.split(), *more])
    if not found.finished:
        raise SystemExit(f"model {command} failed with {options}")
    return found


def row(name, found, seconds=None, megabytes=None):
    if seconds and (found.seconds > seconds or found.megabytes > megabytes):
        report_miss(f"{name}: over {duration(seconds)} or {megabytes:.0f} MB")
    return name, duration(found.seconds), "" if "--jobs" in name else f"{found.megabytes:.0f} MB"


def cell_rows(folder):
    text, binary = (f"--code {code} {SURFACE}" for code in ("music", "music-binary"))
    found = run(folder, "surface", "music", text, "--output", folder / "cells")
    yield row("`surface`, 100,000 cells of text", found, 20, 500)
    found = run(folder, "surface", "music-binary", f"{binary} --jobs 2")
    yield row("the same, binary, `--jobs 2`", found)
    write_rows(folder)
    yield row("`fireball`, 100,000 rows, split form", run(folder, "fireball", "small", ""), 5, 200)
    small = run(folder, "fireball", "small", "--correlated")
    yield row("the same, general form", small, 5, 200)
    most = 11 * small.seconds, min(1.1 * small.megabytes, 200)
    yield row("the same, 1,000,000 rows", run(folder, "fireball", "large", "--correlated"), *most)
    yield row("the same, `--jobs 2`", run(folder, "fireball", "large", "--correlated --jobs 2"))


def source_rows(folder, particles):
    listed = ["--particles", particles] if particles else ["--no-decays"]
    baryons = run(folder, "surface", "music-binary", "--code music-binary", *listed)
    yield *row("cells of baryons, 100,000 cells", baryons), "1"
    options = "--code music-binary --charges B,Q,S --observe net_p,net_K"
    small = run(folder, "surface", "music-binary", options, *listed)
    name = "sources of B, Q, S, `net_p` and `net_K`"
    yield *row(name, small, 4 * baryons.seconds, 500), ratio(small.seconds / baryons.seconds)
    with open(folder / "tenfold", "wb") as tenfold:
        for _ in range(10):
            with open(folder / "music-binary", "rb") as surface:
                shutil.copyfileobj(surface, tenfold)
    large = run(folder, "surface", "tenfold", options, *listed)
    most = 11 * small.seconds, 1.1 * small.megabytes
    yield *row("the same, 1,000,000 cells", large, *most), ratio(large.seconds / baryons.seconds)


def main(particles=None):
    with tempfile.TemporaryDirectory() as name:
        folder, header = Path(name), ["run", "time", "memory"]
        # In a process of its own, since a child's peak memory starts from that of its parent.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(write_surfaces, (folder,))
        table("A fireball at order 6", header, cell_rows(folder))
        table("All hadrons of a surface", [*header, "ratio"], source_rows(folder, particles))


if __name__ == "__main__":
    main(*sys.argv[1:])
