"""What a released main stored still opens, and what it answered is still the answer. pin.py wrote the archives."""

import json
import os
import shutil
import tarfile
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from books import cli, contents

import frtb
from frtb import sql

pytestmark = pytest.mark.slow

ARCHIVES = sorted(Path(__file__).parent.glob("*.tar.xz"))
# Wording and citations may be corrected, and each run has its own identity.
NEW_NOTES = {"own-currency", "repeated-input", "near-an-edge", "k-b-floored", "version-not-checked"}
"""The second was missed in a what-if whose rows name their issuers by id."""
FREE = {"message", "paragraph", "notes", "formula", "title", "reason", "run_id", "seal", "format_version"}
CORRECTED_RULES = ("the rule index_bucket", "the rule index_test")


@pytest.fixture(scope="module", params=ARCHIVES, ids=lambda path: path.name)
def unpacked(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(request.param) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def pinned(unpacked, monkeypatch):
    monkeypatch.chdir(unpacked)
    return json.loads(Path("answers.json").read_text())


def assert_still_holds(released, today, place=""):
    """Every released key is there with its value. Keys may be added."""
    if isinstance(released, dict):
        assert released.keys() <= today.keys(), place
        for key in released.keys() - FREE:
            kept = today[key]
            if key == "findings":
                new = NEW_NOTES - {row["code"] for row in released[key]}
                kept = [row for row in kept if row["code"] not in new]
            if key == "folder":
                kept = kept.replace(os.sep, "/")
            if key == "cells":
                kept = [row for row in kept if row["template"] in {each["template"] for each in released[key]}]
            assert_still_holds(released[key], kept, f"{place}.{key}")
    elif isinstance(released, list):
        assert len(today) == len(released), place
        for at, pair in enumerate(zip(released, today, strict=True)):
            assert_still_holds(*pair, f"{place}[{at}]")
    else:
        assert today == (pytest.approx(released, rel=1e-12, abs=1e-6) if isinstance(released, float) else released), (
            place
        )


def test_each_command_answers_as_it_did_and_changes_nothing(pinned):
    before = [contents(folder) for folder in sorted(Path("runs").iterdir())]
    for case in pinned["answers"]:
        result = cli(*case["command"], "--json")
        assert result.exit_code == bool(case["command"][0] == "reconcile"), result.stderr
        assert_still_holds(case["answer"], json.loads(result.stdout), " ".join(case["command"]))
    assert [contents(folder) for folder in sorted(Path("runs").iterdir())] == before


def test_each_run_opens_with_its_summary(pinned):
    for folder in Path("runs").iterdir():
        assert_still_holds(json.loads((folder / "summary.json").read_text()), frtb.open(folder).summary)


def test_the_same_inputs_and_rulebook_folders_give_every_figure_view_and_column(pinned, tmp_path):
    columns = "select table_name, column_name, data_type from duckdb_columns() where database_name = 'run'"
    for name, arguments in pinned["runs"].items():
        result = cli("run", *arguments, "--as-of", pinned["day"], "--out", tmp_path / name, "--json")
        old, new = frtb.open(f"runs/{name}"), frtb.open(tmp_path / name)
        assert_still_holds(json.loads((old.folder / "summary.json").read_text()), json.loads(result.stdout))
        released, today = (set(each.sql(columns).itertuples(index=False)) for each in (old, new))
        assert released - today == set()
        moved = old.diff(new)
        # A rulebook may gain rows and columns, but keeps those that it had.
        assert moved.change.abs().max() < 1e-6
        changes = [change for change in moved.attrs["changes"] if not change["what"].startswith(CORRECTED_RULES)]
        assert {change["old"] for change in changes} <= {"none", "blank"}


def test_a_released_step_changes_only_with_the_version(pinned):
    """Otherwise `frtb verify` would hold the released runs to SQL that they never had."""
    for name in ("workbooks", "bank"):
        run = frtb.open(f"runs/{name}")
        sealed = run.sql("select name, definition from audit_seal where kind != 'macro' and definition is not null")
        changed = [
            step for step, text in sealed.to_numpy() if step not in sql.steps() or sql.steps()[step].text != text
        ]
        assert not changed or run.sql("from audit_run").frtb_version[0] != frtb.__version__, "raise VERSION"


def test_todays_questions_work_on_released_runs(pinned, tmp_path):
    before = contents("runs/bank")
    old, new = frtb.open("runs/bank"), frtb.run("inputs/bank.csv", as_of=pinned["day"], by="desk")
    assert old.rwa == 12.5 * old.total
    assert list(old.returns(tmp_path / "returns.xlsx").value) == pytest.approx(list(new.returns().value), abs=1e-6)
    assert list(old.explain("trade", "Credit").contribution) == pytest.approx(
        list(new.explain("trade", "Credit").contribution)
    )
    assert frtb.history(["runs/bank", "runs/feed"]).set_index("folder").rwa[str(Path("runs/bank"))] == old.rwa
    theirs = pd.DataFrame([{"risk_class": "DRC_NS", "measure": "jtd", "medium": 1}])
    is_format_1 = old.summary["format_version"] == 1
    skipped = frtb.open("runs/netted").reconcile(theirs).attrs["findings"]
    assert ["no-obligor-netting was not tried" in note["message"] for note in skipped] == [True] * is_format_1
    added = pd.DataFrame(
        {"risk_class": "EQ", "measure": "delta", "bucket": 5, "name": ["A", "B"], "amount": [1e6, -1e6]}
    )
    for without in (None, "desk=Rates"):
        answers = [list(each.what_if(added, each="name", without=without).after) for each in (old, new)]
        assert answers[0] == pytest.approx(answers[1])
    assert ("needs them gross" in cli("returns", "runs/netted").stderr) == is_format_1
    assert contents("runs/bank") == before
    if Path("runs/groups").exists():
        cells = frtb.open("runs/groups").returns().set_index(["template", "row"]).sort_index().value
        assert cells["EU MR1"][["EU 11a", "EU 11b"]].sum() == pytest.approx(cells["MR1", "11"].sum())


def test_a_what_if_never_mixes_two_releases_rules(pinned, tmp_path):
    """Format 1 kept CNH apart from CNY. A label called attachment was a mere label then."""
    folder = shutil.copytree("runs/bank", tmp_path / "old")
    added = pd.DataFrame([{"risk_class": "FX", "measure": "delta", "bucket": "CNY", "amount": 0, "attachment": "x"}])
    old = frtb.open(folder)
    assert old.what_if(added).attrs["after"] == pytest.approx(old.total)
    if old.summary["format_version"] == 1:
        with duckdb.connect(folder / "run.duckdb") as db:
            db.execute("update input_risk_key set bucket = 'CNH' where risk_class = 'FX' and bucket = 'EUR'")
        with pytest.raises(frtb.InputError, match="run it again"):
            frtb.open(folder).what_if(added)


def test_a_rerun_says_what_an_older_run_did_not_store(pinned):
    rates, folder = pd.DataFrame({"currency": ["EUR", "GBP"], "rate": [0.9, 0.8]}), Path("runs/per-dollar")
    if folder.exists():
        assert "reading-not-stored" in set(frtb.open(folder).rerun(fx=rates).findings.code)
    if frtb.open("runs/bank").summary["format_version"] < 3:
        assert "earlier release" in cli("rerun", "runs/bank", "--out", "lower", "--downgrade", 1).stderr
    assert "cannot choose" in cli("rerun", "runs/netted", "--out", "part", "--where", "true").stderr
