import numpy as np
import pytest

from benchmarks.depth_images import LAYOUTS, depth_image, pack
from stsafe_ros.errors import InputError
from stsafe_ros.sensing.extra.clouds import decode
from stsafe_ros.sensing.extra.measure import obstacle_points
from stsafe_ros.sensing.extra.model import SensorModel
from stsafe_ros.sensing.extra.readings import PointField, cloud_of

CAMERA = SensorModel(topic="points", type="cloud", mount=(0.1, 0, 0.25, 0, 0.3, 0), optical=True)
GOOD = pack(np.ones((3, 4, 3)), "PCL XYZ")


def obstacles(cloud, sensor=CAMERA):
    return obstacle_points(sensor, cloud, sensor.transform, 0.17, 0.35)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("shape", "padding"), [((5, 7), 0), ((5, 7), 3), ((1, 35), 0), ((0, 0), 0)]
)
def test_every_layout_gives_the_same_points(layout, shape, padding):
    points = np.random.default_rng(0).normal(size=(*shape, 3)).astype(np.float32)
    points[points > 1.5] = np.nan
    decoded = decode(pack(points, layout, padding=padding))
    np.testing.assert_array_equal(decoded, points.reshape(-1, 3).T)


def test_a_single_row_needs_no_row_step():
    assert decode(cloud_of(0.0, [[1, 2, 3]])._replace(row_step=0)).tolist() == [[1], [2], [3]]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"data": GOOD.data[:-1]}, "191 bytes for 4 × 3 points"),
        ({"data": GOOD.data * 2}, "384 bytes"),
        ({"width": 0}, "0 × 3 points"),
        ({"row_step": 60}, "rows of 60 bytes"),
        ({"point_step": 0}, "outside a point"),
        ({"fields": GOOD.fields[:-1]}, "no field `z`"),
        ({"fields": (PointField("x", 14, 7), *GOOD.fields)}, "`x` lies outside"),
        ({"fields": (PointField("x", 0, 9), *GOOD.fields)}, "datatype 9"),
    ],
)
def test_a_malformed_cloud_is_refused_with_the_cause(change, cause):
    with pytest.raises(InputError, match=cause):
        decode(GOOD._replace(**change))
    assert obstacles(GOOD._replace(**change)) is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_bytes_give_finite_points_within_range(layout):
    cloud = pack(np.zeros((40, 50, 3)), layout)
    points = obstacles(cloud._replace(data=np.random.default_rng(1).bytes(len(cloud.data))))
    assert (np.abs(points - 0.1) < CAMERA.range_max).all()


@pytest.mark.parametrize("pitch_error", [-0.02, 0, 0.02])
def test_the_floor_is_no_obstacle(pitch_error):
    true = SensorModel(**{**vars(CAMERA), "mount": (0.1, 0, 0.25, 0, 0.3 + pitch_error, 0)})
    assert len(obstacles(pack(depth_image(true.transform, [])))) == 0


@pytest.mark.parametrize(
    ("bottom", "top", "counts"),
    [(0, 0.01, False), (0, 0.08, True), (0.3, 0.34, True), (0.42, 0.46, False)],
    ids=["rug", "foot", "low table", "high table"],
)
def test_only_the_robots_heights_count(bottom, top, counts):
    image = depth_image(CAMERA.transform, [[(1.0, -0.2, bottom), (1.3, 0.2, top)]], size=(96, 72))
    points = obstacles(pack(image))
    assert bool(len(points)) is counts
    assert not counts or points.real.min() == pytest.approx(1.0, abs=0.025)


def test_thinning_a_full_cloud_steps_over_no_column():
    wall = np.zeros((480, 640, 3))
    wall[..., 0], wall[..., 1], wall[..., 2] = 2.0, np.linspace(-1, 1, 640), 0.2
    level = SensorModel(topic="points", type="cloud", mount=(0, 0, 0, 0, 0, 0))
    for column in range(300, 316):
        image = wall.copy()
        image[:, column, 0] = 1.0
        assert obstacles(pack(image), level).real.min() == pytest.approx(1.0)
