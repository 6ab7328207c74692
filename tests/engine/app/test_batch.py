import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest
import shapely
from cases import PLAIN_FLAGS
from overpass_standin import Standin, elements_of

import clearway
from clearway.engine.app.batch import pools, run
from clearway.engine.app.batch.table import STUDIES, read_cases
from clearway.engine.app.batch.work import run_case
from clearway.engine.app.cli import main


@pytest.fixture
def study(village):
    """Runs a table of rows that follow the files' columns, and returns the exit status."""
    village.road((500, 0), (500, -5000), name="South Road", lanes=2).save()

    def batch(columns, *rows, out="study", flags=()):
        lines = [f"Name,{columns},roads,hazard", *(f"{row},roads.osm,hazard.gpkg" for row in rows)]
        (village.folder / "cases.csv").write_text("\n".join(lines))
        return main(
            ["batch", str(village.folder / "cases.csv"), f"--out={village.folder / out}", "--departure=now", *flags]
        )

    batch.table = lambda name, out="study": pd.read_csv(village.folder / out / f"{name}.csv")
    return batch


@pytest.fixture
def here(monkeypatch):
    """Runs cases in this process, and lists their names."""
    names = []

    def pool(cases, keep):
        for case in cases:
            names.append(case.name)
            yield case, run_case(case.values, keep, {}, clearway.__version__, case.downloads)

    monkeypatch.setattr(run, "locally", pool)
    return names


def test_a_bad_row_is_named_and_the_rest_finish(study, village, capsys):
    rows = ['=<b>small,"1,000",clear', "wet,2000,Rain", "odd,2000,hail", "../up,10,clear", "nobody,,clear"]
    assert study("people,weather", *(row.replace("=<b>", "=") for row in rows)) == 1
    results = study.table("results").set_index("name")
    assert results.error.isna().tolist() == [True, True, False, False, False]
    assert results.clear_min["wet"] == pytest.approx(village.plan(people=2000, weather="rain")["clear_min"])
    assert results.vehicles["'=small"] == pytest.approx(600)
    assert {path.name for path in (village.folder / "study").glob("*.gpkg")} == {"=small.gpkg", "wet.gpkg"}
    assert "The scenario 'odd' failed. cases.csv, line 4: Weather" in capsys.readouterr().err


@pytest.mark.parametrize(("row", "kept"), [("Hazard,500,", "hazard.gpkg"), ("a,500,results.csv", "results.csv")])
def test_results_never_take_the_place_of_an_input(study, village, capsys, row, kept):
    (village.folder / "results.csv").write_text("minute,share\n0,0\n10,1\n")
    before = (village.folder / kept).read_bytes()
    assert study("people,departure", row, out=".") == 2
    assert f"overwrite your input {village.folder / kept}" in capsys.readouterr().err
    assert (village.folder / kept).read_bytes() == before


def test_it_resumes_and_repeats_only_what_changed(study, village, here):
    study("people", "a,500")
    assert study("people", "a,500", "b,700") == 0
    study("people", "a,600", "b,700")
    (village.folder / "study" / "b.gpkg").unlink()
    study("people", "a,600", "b,700")
    village.layer("hazard", [shapely.box(-500, -500, 1200, 500)])
    study("people", "a,600")
    assert here == ["a", "b", "a", "b", "a"]


def test_the_matrix_and_the_report(study, village, here):
    study("people,weather,note", *(f"{n}{w},{n},{w},<i>x</i>" for n in (500, 1000) for w in ("clear", "snow")))
    matrix = study.table("matrix").set_index("people")
    assert list(matrix) == [
        "weather = clear",
        "weather = snow",
        "estimate: weather = clear",
        "estimate: weather = snow",
    ]
    results = study.table("results").round(1)
    assert matrix.iloc[:, :2].to_numpy().ravel() == pytest.approx(results.clear_min)
    assert matrix.iloc[:, 2:].to_numpy().ravel() == pytest.approx(results.unman_min)
    page = (village.folder / "study" / "report.html").read_text()
    assert "&lt;i&gt;x&lt;/i&gt;" in page
    assert page.index("Time estimate: from") < page.index("With a plan: from")
    assert page.index("<h2>Evacuation time estimates") < page.index("<h2>Times with a plan")


def test_a_scenario_with_no_estimate_says_why(study, village, here, capsys):
    village.layer(
        "closures", [shapely.box(600, -50, 700, 50), shapely.box(450, -300, 550, -200)], start_min=[9, 9], factor=[0, 0]
    )
    study("people,closures,no-simulate", "open,500,,", "shut,5000,closures.gpkg,", "quick,500,,yes")
    said = " ".join(capsys.readouterr().out.split())
    assert "! Does NOT clear: shut" in said
    assert "not simulated in quick" in said
    assert study.table("matrix").astype(str).isin(["does not clear"]).sum().sum() == 1


def test_seeded_samples_give_ranges_and_the_input_that_matters(study, here):
    for out in ("study", "again"):
        study("people,participation", "a,1000..3000,0.95..1", out=out, flags=["--samples=6", "--no-simulate"])
    samples, ranges = study.table("samples"), study.table("ranges").set_index("figure")
    assert samples.equals(study.table("samples", "again"))
    assert samples.vehicles.tolist() == pytest.approx(0.6 * samples.in_people * samples.in_participation)
    assert ranges.p5["clear_min"] < study.table("results").clear_min[0] < ranges.p95["clear_min"]
    assert study.table("influence").input.tolist() == ["people", "participation"]


def test_main_roads_are_ranked_by_what_their_loss_costs(study, village, here):
    village.ways[0] = (((500, 0), (5000, 0)), {"highway": "primary", "name": "East Road", "lanes": 4})
    village.road((0, 0), (500, 0), name="High Street", lanes=8).layer(
        "population", [(100, 0)], n=[5000], site=[1]
    ).save()
    study("population,population-field,site-field", "a,population.gpkg,n,site", flags=["--close-roads=9", *PLAIN_FLAGS])
    closures = study.table("closures")
    assert closures.road.tolist() == ["High Street", "East Road", "South Road"]
    assert closures.stranded.tolist() == [3000, 0, 0]
    assert closures.lost_min[1:].tolist() == pytest.approx([120, 30], abs=1)


@pytest.mark.parametrize("name", ["hurricane", "nureg"])
def test_every_row_of_a_ready_made_study_is_valid(name):
    cases = read_cases(STUDIES / f"{name}.csv", {})
    assert len(cases) >= 10
    assert [case.error for case in cases if case.error] == []


def test_an_unknown_column_stops_the_batch(study, capsys):
    assert study("peeple", "a,5") == 2
    assert "'peeple' is no option" in capsys.readouterr().err


def test_a_cluster_that_loses_a_worker_gives_the_same_results(study, village, here, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    rows = [f"case{k},{500 + 100 * k}" for k in range(10)]
    study("people", *rows, out="local")
    (library := tmp_path / "library").mkdir()
    (library / "clearway").symlink_to(Path(clearway.__file__).parent)
    environment = os.environ | {"PYTHONPATH": str(library)}
    dask = [sys.executable, "-m", "dask"]
    quiet = {"env": environment, "cwd": library, "stderr": subprocess.DEVNULL}
    children = [
        subprocess.Popen(
            [
                *dask,
                "scheduler",
                "--host=127.0.0.1",
                "--port=0",
                "--no-dashboard",
                "--dashboard-address=127.0.0.1:0",
                f"--scheduler-file={tmp_path / 's.json'}",
            ],
            **quiet,
        )
    ]
    try:
        with (
            distributed.Client(scheduler_file=tmp_path / "s.json", timeout=120, set_as_default=False) as client,
            ThreadPoolExecutor(1) as killer,
        ):
            address = client.scheduler.address
            flags = [
                "--host=127.0.0.1",
                "--nthreads=1",
                "--no-nanny",
                "--no-dashboard",
                "--dashboard-address=127.0.0.1:0",
            ]
            children += [subprocess.Popen([*dask, "worker", address, *flags], **quiet) for _ in range(2)]
            client.wait_for_workers(2, timeout=120)

            def kill_a_worker():
                """Once a plan is back, with the input files moved out of the workers' reach."""
                while not list(village.folder.glob("study/*.gpkg")) and not ended.wait(0.01):
                    pass
                children[1].kill()
                (village.folder / "roads.osm").rename(village.folder / "moved.osm")
                return len(list(village.folder.glob("study/*.gpkg")))

            ended = threading.Event()
            killed = killer.submit(kill_a_worker)
            try:
                assert study("people", *rows, flags=[f"--scheduler={address}"]) == 0
            finally:
                ended.set()
            assert 0 < killed.result() < len(rows)
    finally:
        for child in children:
            child.kill()
            child.wait()
    pd.testing.assert_frame_equal(study.table("results"), study.table("results", "local"))


def test_a_batch_ends_when_its_cluster_has_lost_every_worker(study, capsys, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(pools, "_WORKER_S", 1)
    on_loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **on_loopback) as cluster:
        submit = distributed.Client.submit

        def lose_the_worker_first(client, *task, **options):
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
            return submit(client, *task, **options)

        monkeypatch.setattr(distributed.Client, "submit", lose_the_worker_first)
        assert study("people", "a,500", flags=[f"--scheduler={cluster.scheduler_address}"]) == 2
    assert "has no worker" in capsys.readouterr().err


@pytest.mark.parametrize("faults", [[], [403]])
def test_a_batch_sends_its_query_once(village, monkeypatch, tmp_path, faults):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("XDG_CACHE_HOME", str(village.save()["roads"]))  # a file, so that no copy can be saved
    (tmp_path / "cases.csv").write_text("name,people\na,500\nb,600..700\nc,800")
    with Standin(elements_of(tmp_path / "roads.osm"), faults=faults) as server:
        flags = [f"--hazard={tmp_path / 'hazard.gpkg'}", f"--overpass-url={server.overpass_url}", "--margin-km=2"]
        flags += ["--refresh", "--samples=5", "--no-simulate", f"--out={tmp_path / 'study'}"]
        assert main(["batch", str(tmp_path / "cases.csv"), *flags]) == len(faults)
    assert len(server.requests) == 1
    errors = pd.read_csv(tmp_path / "study" / "results.csv").error
    assert errors.str.contains("HTTP 403").all() if faults else errors.isna().all()
