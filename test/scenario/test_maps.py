import numpy as np
import pytest
from PIL import Image

from benchmarks.data import data_folder
from stsafe_ros.errors import InputError
from stsafe_ros.scenario import maps
from stsafe_ros.scenario.check import check_scenario
from stsafe_ros.scenario.dump import dump_scenario, load_text
from stsafe_ros.scenario.load import parse_scenario
from stsafe_ros.scenario.maps import read_map
from stsafe_ros.sim.simulation import Simulation

SHADES = [[0, 89, 90, 100, 205, 254]]


def write(folder, pixels=SHADES, picture="map.pgm", dtype=np.uint8, **changes):
    Image.fromarray(np.array(pixels, dtype)).save(folder / picture)
    keys = {
        "image": picture,
        "resolution": 0.05,
        "origin": [-1, 2, 0.5],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
        **changes,
    }
    lines = [f"{key}: {value}\n" for key, value in keys.items() if value is not None]
    (folder / "map.yaml").write_text("".join(lines))
    return folder / "map.yaml"


@pytest.mark.parametrize(
    ("changes", "occupied"),
    [
        ({}, [1, 1, 0, 0, 0, 0]),
        ({"picture": "map.png", "saved_by": "another tool"}, [1, 1, 0, 0, 0, 0]),
        ({"occupied_thresh": "'0.65'", "origin": ["0", "0", "0"]}, [1, 1, 0, 0, 0, 0]),
        ({"negate": 1}, [0, 0, 0, 0, 1, 1]),
        ({"negate": "true"}, [0, 0, 0, 0, 1, 1]),
        ({"mode": "Scale", "occupied_thresh": 1, "free_thresh": 0}, [1, 0, 0, 0, 0, 0]),
        ({"mode": "scale", "occupied_thresh": 0.648}, [1, 1, 1, 0, 0, 0]),
        ({"mode": "raw", "negate": 1}, [0, 0, 0, 1, 0, 0]),
    ],
)
def test_which_shades_are_occupied(tmp_path, changes, occupied):
    assert read_map(write(tmp_path, **changes)).occupied.tolist() == [occupied]


@pytest.mark.parametrize(
    ("changes", "unknown"),
    [
        ({}, [[0, 0, 1, 1, 1, 0]]),
        ({"free_thresh": 0.25}, [[0, 0, 1, 1, 1, 0]]),
        ({"negate": 1}, [[0, 1, 1, 1, 0, 0]]),
        ({"mode": "raw"}, [[0, 0, 0, 0, 1, 1]]),
        ({"mode": "scale"}, None),
    ],
)
def test_which_shades_are_unknown(tmp_path, changes, unknown):
    np.testing.assert_equal(read_map(write(tmp_path, **changes)).unknown, unknown)


def test_unknown_cells_are_noted_on_a_route_survive_a_dump_and_are_solid_on_request(tmp_path):
    write(tmp_path, [[0, 254, 254, 205, 254]], resolution=1, origin=[-1.5, -0.5, 0])
    robots = [{"start": [0.5, 0, 0], "mission": {"type": "waypoints", "points": [[3, 0]]}}]

    def judged(**world):
        mapping = {"robots": robots, "world": {"map": "map.yaml", **world}}
        scenario = load_text(dump_scenario(parse_scenario(mapping, tmp_path)))
        ahead = Simulation(scenario).solids.nearest(np.array([1.25 + 0j])).distances[0]
        return ahead, [each.text[:40] for each in check_scenario(scenario) if each.level != "ok"]

    assert judged() == (1.75, ["40 % of the route crosses unknown cells "])
    assert judged(unknown="solid") == (0.25, [])


def test_the_pictures_last_row_lies_at_the_origin(tmp_path):
    grid = read_map(write(tmp_path, [[255, 255], [255, 255], [255, 0]]))
    assert np.argwhere(grid.occupied).tolist() == [[0, 1]]
    assert (grid.resolution, grid.origin) == (0.05, (-1, 2, 0.5))


def test_colour_transparency_and_depth(tmp_path):
    pixels = [[[0, 0, 0, 255], [0, 0, 0, 0], [255, 0, 0, 255], [255, 255, 0, 255]]]
    assert read_map(write(tmp_path, pixels, "map.png")).occupied.tolist() == [[1, 0, 1, 0]]
    deep = write(tmp_path, [[0, 20_000, 30_000]], "map.png", np.uint16)
    assert read_map(deep).occupied.tolist() == [[1, 1, 0]]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"resolution": None}, "`resolution` is missing"),
        ({"resolution": None, "resolutoin": 1}, "did you mean `resolution`"),
        ({"resolution": "'0'"}, "line 2: resolution: must be above 0"),
        ({"origin": [0, 0]}, "line 3: origin"),
        ({"free_thresh": 0.9}, "swapped"),
        ({"mode": "binary"}, "one of trinary, scale, raw"),
        ({"image": "Map.pgm"}, "did you mean `map.pgm`"),
        ({"image": "map.yaml"}, "no PGM or PNG"),
    ],
)
def test_refusals(tmp_path, changes, said):
    with pytest.raises(InputError, match=said):
        read_map(write(tmp_path, **changes))


def test_a_pgm_saved_as_text(tmp_path):
    path = write(tmp_path)
    (tmp_path / "map.pgm").write_bytes(b"P2\r\n# by an editor\r\n3 1\r\n255\r\n0\r\n205\r\n254\r\n")
    grid = read_map(path)
    assert (grid.occupied.tolist(), grid.unknown.tolist()) == ([[1, 0, 0]], [[0, 1, 0]])
    for pixels in (b"0 205", b"0 x 1", b"0 1 256", b""):
        (tmp_path / "map.pgm").write_bytes(b"P2 3 1 255 " + pixels)
        with pytest.raises(InputError, match="damaged"):
            read_map(path)


def test_a_picture_cut_short_or_too_large(tmp_path, monkeypatch):
    path = write(tmp_path)
    (tmp_path / "map.pgm").write_bytes(b"P5 6 6 255 abc")
    with pytest.raises(InputError, match="damaged"):
        read_map(path)
    monkeypatch.setattr(maps, "MAX_CELLS", 35)
    with pytest.raises(InputError, match="limit of 35 cells"):
        read_map(path)


def test_a_scenario_names_the_yaml_file(tmp_path):
    write(tmp_path)
    robots = [{"mission": "teleop"}]
    scenario = parse_scenario({"robots": robots, "fence": {"mask": "map.yaml"}}, tmp_path)
    assert scenario.fence.mask.occupied.sum() == 2
    scenario = parse_scenario({"robots": robots, "prior_map": "map.yaml"}, tmp_path)
    assert load_text(dump_scenario(scenario)).prior_map.occupied.sum() == 2
    with pytest.raises(InputError, match="name the map's YAML file"):
        parse_scenario({"robots": robots, "world": {"map": "map.pgm"}}, tmp_path)


@pytest.mark.parametrize(
    "name", ["tb3_sandbox", "depot", "depot_keepout", "warehouse", "map_maze_1"]
)
def test_public_maps_against_their_raw_bytes(name):
    path = data_folder() / "maps" / f"{name}.yaml"
    if not path.exists():
        pytest.skip("the public maps are absent")
    grid = read_map(path)
    pixels = np.frombuffer(path.with_suffix(".pgm").read_bytes()[-grid.occupied.size :], np.uint8)
    assert np.array_equal(grid.occupied[::-1].ravel(), pixels < 0.35 * 255)
