"""The cache changes no result, whatever state it is in."""

import os
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest
from books import RISK, exactly, run, table

from frtb import sql
from frtb.base import cache
from frtb.store import skeleton as skeleton_module

BOOK = (f"{RISK},trade", "GIRR,delta,USD,,5,1000,T1")
CAPITAL = 11  # One factor, weight 1.1%.
PLAIN = {"girr_sqrt2": False}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FRTB_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def skeletons(folder):
    """All but the first, which has no rules."""
    databases = (path for path in folder.iterdir() if b"DUCK" in path.read_bytes()[:64])
    return sorted(databases, key=lambda path: path.stat().st_size)[1:]


def catalogue(result):
    columns = "table_name, column_name, data_type, column_index from duckdb_columns() where database_name = 'run'"
    comments = "table_name, comment from duckdb_tables() union all select view_name, comment from duckdb_views()"
    return [result.sql(f"select {listed} order by all").to_numpy().tolist() for listed in (columns, comments)]


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.slow
def test_a_run_is_the_same_from_a_cold_a_warm_a_damaged_and_no_cache(folder, tmp_path, monkeypatch, is_saved):
    def outcome():
        result = run(table(*BOOK), set=PLAIN, out=tmp_path / "run" if is_saved else None, report=False)
        assert (result.total, result.verify()) == (exactly(CAPITAL), [])
        return catalogue(result)

    cold = outcome()
    (skeleton,) = skeletons(folder)
    whole, first = skeleton.read_bytes(), skeleton.stat().st_ino
    assert (outcome(), skeleton.stat().st_ino) == (cold, first)
    skeleton.write_bytes(whole.replace(b"weighted_sensitivity", b"weighted_sensitivitx"))
    assert outcome() == cold
    assert b"weighted_sensitivitx" not in skeleton.read_bytes()
    for unusable in ("off", str(skeleton / "below a file")):
        monkeypatch.setenv("FRTB_CACHE", unusable)
        assert outcome() == cold


@pytest.mark.slow
def test_other_rules_get_another_skeleton_and_runs_may_build_one_at_once(folder):
    with ThreadPoolExecutor(3) as pool:
        totals = pool.map(lambda relief: run(table(*BOOK), set={"girr_sqrt2": relief}).total, [False, True, False])
        assert list(totals) == exactly([CAPITAL, CAPITAL / 2**0.5, CAPITAL])
    assert len(skeletons(folder)) == 2


@pytest.mark.skipif(not hasattr(os, "geteuid"), reason="modes are POSIX")
def test_a_folder_that_others_may_write_to_is_not_used(folder):
    cache.keep("key", b"content")
    assert cache.fetch("key") == b"content"
    folder.chmod(0o777)
    assert cache.fetch("key") is None


def test_the_least_used_entries_go_and_other_files_stay(folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 2500)
    for age, key in enumerate("ab", 1):
        cache.keep(key, bytes(1000))
        os.utime(next(folder.glob(f"{key}.*")), (age, age))
    (folder / "mine.txt").write_bytes(bytes(9000))
    cache.fetch("a")
    cache.keep("c", bytes(1000))
    assert sorted(path.stem for path in folder.iterdir()) == ["a", "c", "mine"]


def test_every_view_is_stored_with_the_columns_that_it_has_now(examples, bank, tmp_path):
    """The inputs' own columns widen tables after the views were defined."""
    run([examples, bank], out=tmp_path, report=False, rules="basel", set={"securitisation_sheet": True})
    with duckdb.connect(tmp_path / "run.duckdb", read_only=True) as db:
        stored = db.execute(
            "select table_name, list(column_name order by column_index) from duckdb_columns() group by 1"
        )
        columns = dict(stored.fetchall())
        assert "desk" in columns["input_risk"]
        for name in sql.steps():
            assert db.sql(f"from {name}").columns == columns[name], name


@pytest.mark.parametrize("part", ["version", "storage", "steps", "comments"])
def test_the_key_has_everything_that_a_skeleton_is_made_of(folder, monkeypatch, part):
    asked = []

    def note_key(key):
        asked.append(key)
        raise LookupError

    run(table(*BOOK))  # Compiles the templates, which ask the cache too.
    monkeypatch.setattr(cache, "fetch", note_key)
    fewer = dict(list(sql.steps().items())[:-1])
    change = {
        "version": (duckdb, "__version__", "0"),
        "storage": (skeleton_module, "STORAGE", ""),
        "steps": (sql, "steps", lambda: fewer),
        "comments": (skeleton_module, "meanings", dict),
    }[part]
    for _ in range(2):
        with pytest.raises(LookupError):
            run(table(*BOOK))
        monkeypatch.setattr(*change)
    assert len(set(asked)) == 2
