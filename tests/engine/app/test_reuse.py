"""A warm run gives exactly what a cold one does, and redoes no more than it must."""

import gc
import os
import shutil
import sqlite3
from contextlib import closing
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import shapely
from overpass_standin import Standin, elements_of

import clearway
from clearway.engine.app.commands import run
from clearway.engine.core.options import Options
from clearway.engine.core.progress import Progress
from clearway.engine.files import reuse
from clearway.engine.inputs import area
from clearway.engine.model.plan import Plan
from clearway.engine.simulation import Traffic, demand


@pytest.fixture(autouse=True)
def few_packets(monkeypatch):
    monkeypatch.setattr(demand, "_MIN_PACKETS", 500)


def contents(file):
    with closing(sqlite3.connect(file)) as database:
        names = database.execute("select table_name from gpkg_contents where table_name != 'layer_styles'").fetchall()
        return {name: database.execute(f"select * from {name}").fetchall() for (name,) in names}


def edits(town, rng):
    """Each changes an option or a file. A file keeps its name."""

    def option(name, *values):
        return lambda: town.options.update({name: values[rng.integers(len(values))]})

    def hazard():
        split = rng.choice([200, 700])
        town.layer("hazard", [shapely.box(-500, -500, split, 900), shapely.box(split, -500, 1000, 900)], lead=[20, 90])

    def curve():
        (town.folder / "curve.csv").write_text(f"minute,share\n0,0\n{rng.integers(10, 99)},1\n")
        town.options["departure"] = str(town.folder / "curve.csv")

    return [
        hazard,
        curve,
        lambda: town.street((0, 400), (500, 400), lanes=rng.integers(1, 4)),
        lambda: town.layer("population", [(0, 300), (500, 300)], n=rng.integers(100, 900, 2)),
        lambda: town.layer("closures", [(250, 0)], start_min=[rng.integers(5, 50)], factor=[0.5]),
        lambda: town.layer("facilities", [(0, 400)], people=[rng.integers(1, 60)]),
        lambda: town.layer("fleet", [(5000, 0)], kind=["bus"], count=[rng.integers(1, 3)]),
        option("departure", "now", "urgent"),
        option("population_factor", 1, 1.5),
        option("participation", 1, 0.8),
        option("carless", None, 0.1),
        option("method", "best", "nearest", "crossing-free"),
        option("contraflow", "none", "greedy"),
        option("drivers", "local", "informed"),
        option("weather", "clear", "snow"),
        option("waves", None, 2),
        option("no_simulate", False, True),
        option("junctions", "auto", "none"),
    ]


@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_edits_gives_the_same_file_warm_and_cold(village, seed):
    rng = np.random.default_rng(seed)
    changes = edits(village, rng)
    changes[0](), changes[3]()
    village.options |= {"lead_field": "lead", "population_field": "n"}
    for turn in rng.permutation(len(changes))[:9]:
        changes[turn]()
        options = village.save()
        clearway.plan(**options)
        run("plan", Options.checked(options | {"out": village.folder / "cold.gpkg"}), Progress())
        assert contents(options["out"]) == contents(village.folder / "cold.gpkg"), options


@pytest.fixture
def redone(village):
    """Plans with a change, and gives the stages that were worked out for it."""
    village.options |= {"people": 900, "carless": 0.1, "no_simulate": False}
    village.plan()

    def stages(**change):
        before = dict(reuse._KEPT)
        village.options |= change
        village.plan()
        return {stage for stage, kept in reuse._KEPT.items() if kept is not before.get(stage)} - {"known exits"}

    return stages


def test_only_what_a_change_touches_is_redone(village, redone):
    assert redone() == set()
    assert redone(load_min=2) == {"timetable"}
    assert redone(waves=2) == {"orders"}
    assert redone(waves=None, method="nearest") == {"plan", "timetable"}
    assert redone(departure="urgent") == {"plan", "unmanaged", "timetable"}
    assert redone(population_factor=2) == {"area", "plan", "unmanaged", "timetable"}
    village.layer("hazard", [shapely.box(-500, -500, 900, 500)])
    assert redone() == set(reuse._KEPT) - {"roads", "orders", "known exits"}
    assert "roads" in redone(refresh=True)


def test_an_edit_that_keeps_a_files_size_and_date_is_noticed(village):
    table = village.folder / "people.csv"
    options = {"population": table, "population_field": "n", "crs": "EPSG:32617"}
    for count in (100, 700):
        table.write_text(f"x,y,n\n500000,4000300,{count}\n")
        os.utime(table, ns=(0, 0))
        assert village.plan(**options)["vehicles"] == pytest.approx(0.6 * count)


def test_the_same_layer_in_another_folder_is_reused(village):
    village.plan(people=900)
    (village.folder / "job").mkdir()
    copy = shutil.copy(village.options["hazard"], village.folder / "job")
    with patch.object(area, "survey", None):
        assert village.plan(people=900, hazard=copy)["vehicles"] == pytest.approx(540)


def test_a_download_that_another_run_has_renewed_is_noticed(village, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    with Standin(elements_of(village.save()["roads"])) as server:
        options = {"roads": None, "people": 900, "overpass_url": server.overpass_url}
        village.plan(**options)
        links = len(village["links"])
        server.elements = elements_of(village.street((0, 400), (500, 400)).save()["roads"])
        run("roads", Options.checked(village.save() | options | {"refresh": True}), Progress())
        village.plan(**options)
    assert len(village["links"]) > links


def test_what_ifs_do_not_pile_up(village):
    """The results of earlier runs are let go. The benchmark measures the memory of the whole process."""
    counts = []
    for turn in range(6):
        village.plan(people=900, no_simulate=False, population_factor=1 + turn)
        gc.collect()
        counts.append(sum(isinstance(item, area.Area | Plan | Traffic | pd.DataFrame) for item in gc.get_objects()))
    assert 0 < counts[-1] <= counts[1]
