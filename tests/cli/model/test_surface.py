import io
from itertools import permutations

import numpy as np
import pytest

from samexact import InputError, physics
from samexact.io import streaming
from tests.surfaces import CODES, as_bytes, columns_of, random_surface, write_particles

SURFACE = random_surface(40, eta_max=1)


@pytest.fixture
def surface(cli, tmp_path, monkeypatch):
    """Run the command on bytes, or on the columns of a file, which then takes several pieces."""
    monkeypatch.setattr(streaming, "CHUNK_BYTES", 4099)
    particles = write_particles(tmp_path)

    def run(content, code, *options):
        content = content if isinstance(content, bytes) else as_bytes(content, code)
        options = "--code", code, "--particles", particles, *options
        return cli("model", "surface", "-", *options, stdin=content)

    return run


def cells(result):
    assert result.exit_code == 0, result.stderr
    return np.loadtxt(io.StringIO(result.stdout), delimiter=",", skiprows=1)


def refusal(result):
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr


def test_one_surface_in_all_four_formats_gives_one_answer(surface):
    results = [surface(columns_of(SURFACE, x), x, "--b", 1, "--order", 6) for x in CODES]
    assert results[0].stdout.startswith("cell,charge,acceptance,fraction,k1,k2,k3,k4,k5,k6\n")
    music, binary, vhlle, is3d = map(cells, results)
    assert music[:, :2].tolist() == [[n, b] for n in range(1, 41) for b in (1, -1)]
    for other, tolerance in ((vhlle, 1e-8), (is3d, 1e-8), (binary, 1e-5)):
        np.testing.assert_allclose(other[:, 2], music[:, 2], atol=2e-6)
        np.testing.assert_allclose(other[:, 3:6], music[:, 3:6], rtol=tolerance)
        np.testing.assert_allclose(other[:, 6:], music[:, 6:], atol=10 * tolerance)
    volume = (SURFACE.normal * SURFACE.flow).sum()
    assert all(f"40 cells of {volume:.6g} fm³ in all" in x.stderr for x in results)


def test_each_code_has_its_own_order_of_the_chemical_potentials(surface):
    def protons(code, mu):
        same = SURFACE._replace(mu=np.tile(mu, (40, 1)))
        baryons = cells(surface(columns_of(same, code), code, "--no-decays"))[::2]
        return baryons[:, 3] * baryons[:, 4]

    for code in ("music", "vhlle"):  # A proton feels μ_B + μ_Q, and no μ_S.
        ratio = protons(code, [0.2, -0.03, 0.05]) / protons(code, [0, 0, 0])
        np.testing.assert_allclose(ratio, np.exp(0.17 / SURFACE.temperature), rtol=1e-8)


@pytest.mark.parametrize(
    ("code", "width"),
    [("music", 28), ("music-binary", 72), ("vhlle", 17), ("vhlle", 29), ("is3d", 27), ("is3d", 26)],
)
def test_the_other_widths_that_the_codes_write(surface, code, width):
    usual = columns_of(SURFACE._replace(mu=SURFACE.mu * (width != 26)), code)
    other = np.pad(usual, [(0, 0), (0, 40)])[:, :width]
    assert cells(surface(other, code)).tolist() == cells(surface(usual, code)).tolist()


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.decode().encode("utf-16"),
        lambda text: b"# tau x y\nA title\n" + text.replace(b"\n", b"\n\n"),
        lambda text: text.replace(b" ", b","),
        lambda text: text.replace(b" \n", b"\n").replace(b" ", b", "),
        lambda text: text.replace(b"e", b"D"),
    ],
)
def test_other_forms_of_text(surface, change):
    text = as_bytes(columns_of(SURFACE, "music"), "music")
    assert cells(surface(change(text), "music")).tolist() == cells(surface(text, "music")).tolist()


@pytest.mark.parametrize(("written", "read"), list(permutations(CODES, 2)))
@pytest.mark.parametrize("at_rest", [False, True])
def test_a_wrong_code_is_refused(surface, written, read, at_rest):
    source = SURFACE
    if at_rest:  # Then u·u = 1 in every convention.
        rest = np.tile([1.0, 0, 0, 0], (40, 1))
        source = source._replace(eta=0 * source.eta, normal=rest, flow=rest)
    columns = columns_of(source, written)
    shared = {"music": {"vhlle": 29, "is3d": 32}, "is3d": {"vhlle": 27}, "vhlle": {"music": 29}}
    if width := shared.get(written, {}).get(read):
        columns = np.pad(columns, [(0, 0), (0, 2)])[:, :width]
    message = refusal(surface(as_bytes(columns, written), read))
    assert "cell 1" in message
    assert "--code" in message


@pytest.mark.parametrize(("code", "mev"), [("music", 30), ("is3d", 30), ("vhlle", 300)])
def test_other_units_or_another_column_in_place_of_t_get_a_warning(surface, code, mev):
    columns = columns_of(SURFACE._replace(temperature=np.full(40, mev / 1000)), code)
    assert f"the mean T is {mev} MeV" in surface(columns, code).stderr
    assert "the mean T" not in surface(columns_of(SURFACE, code), code).stderr


@pytest.mark.parametrize("code", CODES)
def test_a_truncated_file_or_a_nan_names_the_cell_and_nothing_is_written(surface, code):
    columns = columns_of(SURFACE, code)
    message = refusal(surface(as_bytes(columns, code)[:-70], code))
    assert "cell 40" in message
    assert "cut off" in message
    columns[36, 5] = np.nan
    assert "cell 37: column 6 is not a finite number" in refusal(surface(columns, code))


def test_a_cut_within_the_last_number_gets_a_warning(surface):
    text = as_bytes(columns_of(SURFACE, "music"), "music")
    assert "cell 40 has no line end" in surface(text[:-9], "music").stderr


def test_dropped_cells_are_counted_and_the_others_keep_their_numbers(surface):
    normal = SURFACE.normal * np.array([-1, 0, *[1] * 38])[:, None]
    result = surface(columns_of(SURFACE._replace(normal=normal), "vhlle"), "vhlle")
    assert cells(result)[::2, 0].tolist() == list(range(3, 41))
    volumes = (SURFACE.normal * SURFACE.flow).sum(axis=1)
    assert "dropped 2 of 40 cells" in result.stderr
    assert f"{100 * volumes[0] / volumes[2:].sum():.3g}%" in result.stderr
    inward = columns_of(SURFACE._replace(normal=-SURFACE.normal), "vhlle")
    assert "none of the 40 cells" in refusal(surface(inward, "vhlle"))


def test_a_boost_invariant_slice_is_spread_or_gets_a_warning(surface):
    columns = columns_of(random_surface(3, eta_max=0), "music")
    window = "--rapidity", "0.2:1.2", "--pt", "0:inf"
    result = surface(columns, "music", *window)
    assert "warning: standard input: all cells lie at one η" in result.stderr
    spread = surface(columns, "music", *window, "--eta-max", 5)
    assert "warning" not in spread.stderr
    # One unit of rapidity then holds as many particles as one unit of η.
    slices, whole = cells(spread), cells(result)[:, 4].sum()
    assert slices[:, 4].sum() == pytest.approx(10 * whole, rel=1e-8)
    assert slices[:, 2] @ slices[:, 4] == pytest.approx(whole, rel=1e-4)
    thick = surface(columns_of(SURFACE, "music"), "music", "--eta-max", 5)
    assert "cell 2 lies at another η" in refusal(thick)


def test_scale_and_fraction(surface):
    columns = columns_of(SURFACE, "is3d")
    plain = cells(surface(columns, "is3d"))
    scaled = cells(surface(columns, "is3d", "--scale", "1e3", "--fraction", "0.45"))
    assert set(scaled[:, 3]) == {0.45}
    np.testing.assert_allclose(scaled[:, 4:], 1000 * plain[:, 4:], rtol=2e-9)


def test_blocks_can_go_to_other_processes(surface, shipped):
    assert len(cells(surface(columns_of(SURFACE, "music"), "music", "--jobs", 2))) == 80
    assert shipped.count(2) > 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fraction 1.1", "--fraction must lie between 0 and 1"),
        ("--b -1", "--b must lie between"),
        ("--scale nan", "--scale: 'nan' is not a finite number"),
        ("--rapidity 0", "--rapidity: expected a positive Y"),
        ("--rapidity 1:-1", "must end above its start"),
        ("--pt 2", "--pt: expected A:B"),
        ("--pt -1:2", "starts below 0"),
        ("--order 21", "--no-limits"),
        ("--digits 17", "at most 10"),
    ],
)
def test_bad_options(surface, options, message):
    assert message in refusal(surface(columns_of(SURFACE, "music"), "music", *options.split()))


def test_without_decays_the_fraction_is_never_guessed(cli, surface):
    assert "give --fraction" in refusal(cli("model", "surface", "-", "--code", "music", stdin=""))
    assert "has no cells" in refusal(surface(b"", "music"))


def test_python_gives_the_cells_of_the_command(surface, tmp_path):
    (path := tmp_path / "surface").write_bytes(as_bytes(columns_of(SURFACE, "vhlle"), "vhlle"))
    table = physics.surface_cells(path, "vhlle", particles=tmp_path / "list.dat", b=1)
    written = cells(surface(path.read_bytes(), "vhlle", "--b", 1))
    np.testing.assert_allclose(np.column_stack(list(table.values())), written, rtol=1e-5)
    assert "40 cells" in table.notes[-1]
    with pytest.raises(InputError, match="surface: cell 1"):
        physics.surface_cells(path, "music", fraction=0.4)


def padded(columns, width):
    """Records of this many columns. What is not read gets numbers that are not zero."""
    rest = np.random.default_rng(width).uniform(-1, 1, (len(columns), width - 18))
    return np.hstack([columns[:, :18], rest])


@pytest.mark.parametrize("lengths", [(36, 36), (74, 74), (72, 34), (34, 72), (74, 36)])
@pytest.mark.parametrize("first", [1, 7])
def test_every_record_of_a_binary_file_is_read_whatever_its_length(surface, lengths, first):
    columns = columns_of(SURFACE, "music")
    parts = map(padded, [columns[:first], columns[first:]], lengths)
    content = b"".join(as_bytes(part, "music-binary") for part in parts)
    assert cells(surface(content, "music-binary")).tolist() == (
        cells(surface(columns, "music-binary")).tolist()
    )


@pytest.mark.parametrize("length", [18, 24, 35, 37, 58])
def test_an_unknown_length_is_refused_even_if_it_divides_a_known_one(surface, length):
    columns = padded(columns_of(SURFACE, "music"), length)
    assert f"begin {length} floats apart" in refusal(surface(columns, "music-binary"))


def test_a_damaged_second_record_does_not_pass_for_vorticity(surface):
    columns = padded(columns_of(SURFACE, "music"), 36)
    columns[1, 8] = 7
    assert "cell 2: u·u is" in refusal(surface(columns, "music-binary"))


@pytest.mark.parametrize(
    ("code", "width"), [("music", 26), ("music", 28), ("music", 32), ("music-binary", 32)]
)
def test_music_from_before_it_wrote_mu_s_and_mu_q(surface, code, width):
    columns = columns_of(SURFACE, code)
    result = surface(np.delete(padded(columns, 34), [15, 16], axis=1)[:, :width], code)
    assert cells(result).tolist() == cells(surface(columns, code)).tolist()
    assert "μ_S and μ_Q are taken as 0" in result.stderr


def test_the_layout_must_hold_in_every_record(surface):
    columns = padded(columns_of(SURFACE, "music"), 32)
    one_more_mu = np.insert(columns, 15, 0.1, axis=1)
    assert "cell 1: column 18 is not (e + P)/T" in refusal(surface(one_more_mu, "music"))
    columns[30:] = np.delete(padded(columns, 34), [15, 16], axis=1)[30:]
    assert "cell 31: column 18 is not (e + P)/T" in refusal(surface(columns, "music"))


@pytest.mark.parametrize(
    ("code", "unread"), [("music", [12, 17]), ("music-binary", [12, 17]), ("is3d", [12, 14])]
)
def test_a_converted_file_may_have_zeros_for_what_is_not_read(surface, code, unread):
    columns = columns_of(SURFACE, code)
    expected = cells(surface(columns, code)).tolist()
    columns[:, unread] = 0
    assert cells(surface(columns, code)).tolist() == expected


@pytest.mark.parametrize("code", CODES)
def test_cold_cells_are_dropped_unless_there_is_little_else(surface, code):
    def with_cold(count):
        temperature = SURFACE.temperature.copy()
        temperature[:count] = np.resize([0, -0.1, 0.0009], count)
        with np.errstate(all="ignore"):
            return surface(columns_of(SURFACE._replace(temperature=temperature), code), code)

    result = with_cold(3)
    assert cells(result).tolist() == cells(with_cold(0))[6:].tolist()
    assert "dropped 3 of 40 cells, which are colder than 1 MeV" in result.stderr
    assert "21 of the 40 cells are colder than 1 MeV" in refusal(with_cold(21))


@pytest.mark.parametrize("mode", [1, 5])
def test_other_modes_of_is3d_are_named(surface, mode):
    without_u_tau = np.delete(columns_of(SURFACE, "is3d"), 8, axis=1)
    assert "only mode 0" in refusal(surface(without_u_tau[:, : 20 if mode == 1 else 26], "is3d"))


def test_the_files_of_several_threads_are_one_surface(cli, tmp_path):
    columns = columns_of(SURFACE, "music")
    paths = [tmp_path / f"surface_eps_0.26_{thread}.dat" for thread in range(3)]
    for path, part in zip(paths, np.split(columns, [15, 15]), strict=True):
        path.write_bytes(as_bytes(part, "music-binary"))
    (whole := tmp_path / "surface.dat").write_bytes(as_bytes(columns, "music-binary"))

    def run(*files):
        return cli("model", "surface", *files, "--code", "music-binary", "--fraction", 0.4)

    result = run(*paths)
    assert cells(result).tolist() == cells(run(whole)).tolist()
    assert "warning" not in result.stderr
    assert "surface_eps_0.26_2.dat is left out" in run(paths[0]).stderr
    assert "of several surfaces" in run(whole, *paths).stderr
    assert "is given twice" in refusal(run(*paths, paths[0]))
    paths[2].write_bytes(paths[2].read_bytes()[:-8])
    assert "0.26_2.dat: cell 25 ends after" in refusal(run(*paths))


def test_the_thin_cells_of_music_s_first_step_get_a_warning(surface):
    flat = random_surface(4, eta_max=0, tilt=(0, 0.5))
    flat.normal[0] = [0.1, 0, 0, 0]
    result = surface(columns_of(flat, "music"), "music", "--eta-max", 1)
    assert "cells at constant τ, 1 of 4," in result.stderr
    assert "0.1 thick" in result.stderr


def test_several_windows_are_those_of_one_run_each(surface):
    columns = columns_of(SURFACE, "vhlle")
    header, *lines = surface(columns, "vhlle", "--rapidity", "0.10, 0:inf").stdout.splitlines()
    assert header.startswith("rapidity,cell,")
    for label in ("0.1", "0:inf"):
        rows = [x.partition(",")[2] for x in lines if x.startswith(f"{label},")]
        assert rows == surface(columns, "vhlle", "--rapidity", label).stdout.splitlines()[1:]
