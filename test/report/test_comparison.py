import csv
import json
import shutil
import signal
import statistics
import subprocess
import sys
import time
from pathlib import Path

import pytest

from stsafe_ros.cli import main

ROOT = Path(__file__).parents[2]
LINE = "obstacle_avoidance --duration 1 --seeds 0-2 --set plant.disturbance=0.1,0.4 --jobs 2"


def compare(out, *arguments):
    status = main(["compare", *map(str, arguments), "--out", str(out)])
    with (out / "compare.csv").open(newline="", encoding="utf-8") as file:
        return status, list(csv.DictReader(file))


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    out = tmp_path_factory.mktemp("sweep")
    status, rows = compare(out, *LINE.split())
    assert status == 0
    return out, rows


def test_each_variant_has_its_runs_and_their_median_and_worst(sweep):
    _, rows = sweep
    assert [row["row"] for row in rows] == ["run", "run", "run", "median", "worst"] * 2
    assert [row["plant.disturbance"] for row in rows] == ["0.1"] * 5 + ["0.4"] * 5
    for *runs, median, worst in (rows[:5], rows[5:]):
        for figure, extreme in (("mean_speed", min), ("tracking_rms", max)):
            values = [float(run[figure]) for run in runs]
            assert len(set(values)) == 3
            assert float(median[figure]) == statistics.median(values)
            assert float(worst[figure]) == extreme(values)


def test_a_run_is_the_same_as_by_sim(sweep, tmp_path):
    text = (ROOT / "stsafe_ros/scenario/shipped/obstacle_avoidance.yaml").read_text("utf-8")
    (tmp_path / "own.yaml").write_text(text + "    plant: {disturbance: 0.4}\n", "utf-8")
    main(["sim", str(tmp_path / "own.yaml"), "--duration=1", "--seed=2", "--out", str(tmp_path)])
    compared = Path(sweep[1][7]["folder"], "trace.csv")
    assert compared.read_bytes() == (tmp_path / "trace.csv").read_bytes()


def test_an_earlier_comparison_gives_the_same_figures_and_picture(sweep, tmp_path):
    out, rows = sweep
    assert compare(tmp_path, out) == (0, rows)
    assert (tmp_path / "compare.svg").read_bytes() == (out / "compare.svg").read_bytes()


def test_by_default_paper_stands_beside_robust_and_contact_gives_status_1(tmp_path):
    world = {"movers": [{"radius": 0.3, "speed": 3, "path": [[1, 0], [-1, 0]]}]}
    (tmp_path / "s.yaml").write_text(
        json.dumps({"world": world, "robots": [{"mission": "circle"}]})
    )
    status, rows = compare(tmp_path, tmp_path / "s.yaml", "--duration=0.5")
    assert (status, [row["variant"] for row in rows[::3]]) == (1, ["paper", "robust"])


def test_results_of_the_first_release_are_compared_without_overstating(sweep, tmp_path):
    old = Path(shutil.copytree(sweep[1][0]["folder"], tmp_path / "=old"))
    summary = json.loads((old / "summary.json").read_text())
    for key in ("verdicts", "interrupted", "variant", "varied"):
        del summary[key]
    (old / "summary.json").write_text(json.dumps(summary | {"source": "analyze"}))
    (old / "path.svg").unlink()
    run = compare(tmp_path, old)[1][0]
    assert (run["variant"], run["contact"]) == ("'=old", "not judged")
    assert run["least_distance"] == sweep[1][0]["least_distance"]


@pytest.mark.parametrize(
    ("file", "content", "said"),
    [
        ("summary.json", "{", "no summary of a run"),
        ("summary.json", '{"format_version": 1}', "no summary of a run"),
        ("summary.json", '{"format_version": 99}', "newer format"),
        ("trace.csv", "t,robot\n0,a,b", "not as stsafe wrote it"),
    ],
)
def test_damaged_results_are_named(sweep, tmp_path, capsys, file, content, said):
    folder = Path(shutil.copytree(sweep[1][0]["folder"], tmp_path / "run"))
    (folder / file).write_text(content)
    assert main(["compare", str(folder), "--out", str(tmp_path / "out")]) == 2
    assert said in capsys.readouterr().err


def test_an_interrupted_comparison_keeps_what_it_has(tmp_path):
    line = f"-m stsafe_ros compare geofence --duration 9000 --seeds 0-3 --jobs 1 --out {tmp_path}"
    with subprocess.Popen([sys.executable, *line.split()], cwd=ROOT) as process:
        while process.poll() is None and not any(tmp_path.rglob("trace.csv")):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert "3 of 4 runs were not started" in (tmp_path / "compare.html").read_text("utf-8")
