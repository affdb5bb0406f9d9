"""What was reported stays: signatures, restatements, dated adjustments, the day before, and the month's history."""

import errno
import json
import os
import shutil

import duckdb
import pandas as pd
import pytest
from books import write_text

import frtb
from frtb.reports.terminal import finding_lines
from frtb.store.locks import locked


def day(out, amount=1000.0, as_of="2027-03-31", **flags):
    """One FX delta, whose charge is 15% of it (MAR21.87)."""
    rows = pd.DataFrame({"desk": ["A"], "trade": "T1", "risk_class": "FX", "measure": "delta", "bucket": "PLN"})
    return frtb.run(rows.assign(amount=amount), as_of=as_of, out=out, **({"report": False} | flags))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def codes(result):
    return {(each["level"], each["code"]) for each in result.summary["findings"]}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    day(folder).sign("Head of risk", "Quarter end")
    return folder


@pytest.fixture
def signed(original, tmp_path):
    return shutil.copytree(original, tmp_path / "runs" / "März (1) [a]")


def test_a_signed_run_is_only_restated_and_is_kept_whole(signed):
    before = contents(signed)
    with pytest.raises(frtb.InputError) as refused:
        day(signed, 2000)
    assert refused.value.faults[0].code == "signed-run" and contents(signed) == before
    assert frtb.open(signed).returns().attrs["signed_by"] == ["Head of risk"]
    second, first = day(signed, 2000, restate="Late trade", report=True), frtb.open(signed / "versions" / "1")
    assert contents(signed / "versions" / "1") == before and first.verify() == second.verify() == []
    expected = {"version": 1, "total": pytest.approx(150), "seal": first.summary["seal"], "reason": "Late trade"}
    assert (second.summary["version"], second.summary["restates"]) == (2, expected)
    assert "whose capital was 150.00: Late trade" in (signed / "report.html").read_text(encoding="utf-8")
    with pytest.raises(frtb.InputError, match="restated"):
        day(signed)
    assert second.returns().attrs["signed_by"] == []
    shutil.copy(signed / "versions" / "1" / "signatures.json", signed)
    assert [fault.code for fault in second.verify()] == ["bad-signature"]
    with pytest.raises(frtb.InputError, match="fails verify"):
        second.sign("Anyone")


class Killed(BaseException):
    pass


@pytest.mark.parametrize("work", ["restate", "sign"])
@pytest.mark.parametrize("failure", [Killed(), OSError(errno.ENOSPC, "No space left on device")], ids=["kill", "full"])
@pytest.mark.slow
def test_nothing_is_lost_at_any_step(original, tmp_path, monkeypatch, work, failure):
    """After a kill no further move happens, not even those that would undo the swap."""
    replace, before = os.replace, contents(original)
    for step in range(20):
        folder, moves = shutil.copytree(original, tmp_path / str(step)), []

        def failing(old, new, step=step, moves=moves):
            if "frtb-cache" in str(new):
                return replace(old, new)
            moves.append(old)
            if len(moves) == step + 1 or (len(moves) > step and isinstance(failure, Killed)):
                raise failure
            return replace(old, new)

        with monkeypatch.context() as patch:
            patch.setattr(os, "replace", failing)
            try:
                day(folder, 2000, restate="Why") if work == "restate" else frtb.open(folder).sign("Second")
                break
            except (Killed, frtb.InputError):
                pass
        assert frtb.open(folder).total == pytest.approx(150) and contents(folder) == before
    assert step >= 3 and frtb.open(folder).verify() == []


def test_two_at_once_are_one(signed):
    before = contents(signed)
    with locked(signed):
        for work in (lambda: day(signed, restate="Why"), lambda: frtb.open(signed).sign("Second")):
            with pytest.raises(frtb.InputError, match="another run"):
                work()
    assert contents(signed) == before


def test_an_unsigned_run_is_replaced_with_a_note(tmp_path):
    day(tmp_path)
    (note,) = day(tmp_path, 2000).summary["findings"]
    assert (note["code"], "150.00" in note["message"]) == ("replaced-run", True)


def test_an_adjustment_has_dates_and_remarks():
    lines = pd.DataFrame({"trade": "T1", "factor": [2, 3], "reason": "Typed", "Approved by": "CRO"})
    lines = lines.assign(**{"from": ["2027-03-31", "2027-04-01"], "until": ["2027-03-31", None]})
    result = day(None, adjustments=lines, strict=True)
    assert result.total == pytest.approx(300) and codes(result) == {("note", "adjustment-not-begun")}
    assert result.summary["adjustments"][0]["approved_by"] == "CRO"
    assert result.rerun(as_of="2027-04-01", strict=True).total == pytest.approx(450)
    rows = pd.DataFrame(
        {"ticket": ["a", "b"], "risk_class": "FX", "measure": "delta", "bucket": "PLN", "amount": [1, 9]}
    )
    selecting = pd.DataFrame({"ticket": ["a"], "factor": 0, "reason": "Out"})
    assert frtb.run(rows, adjustments=selecting).total == pytest.approx(1.35)
    with pytest.raises(frtb.InputError, match="every row"):
        day(None, adjustments=selecting)


def test_previous_takes_the_signed_run_and_passes_over_a_damaged_one(signed):
    day(signed.parent / "later", 1100)
    broken = day(signed.parent / "broken", as_of="2027-04-01")
    (broken.folder / "summary.json").write_text(json.dumps(broken.summary | {"as_of": None}))
    result = day(None, 1200, "2027-04-02", previous=signed.parent, set={"sbm_multiplier": 0.9})
    assert result.summary["previous"]["total"] == pytest.approx(150)
    assert codes(result) == {("warning", "previous-damaged"), ("note", "previous-differs")}
    note, warning = finding_lines(result.summary["findings"], "")
    assert note.startswith("note: ") and warning.endswith(" [previous-damaged]")
    assert list(finding_lines(result.summary["findings"], "", ["previous-damaged"])) == [
        "accepted: previous-damaged (1)",
        note,
    ]


def test_a_resent_file_and_a_changed_map_show(tmp_path):
    feed = write_text(tmp_path / "feed.csv", "ccy,size", "PLN,1000")
    lookup = {"names": pd.DataFrame({"ccy": ["PLN"], "desk": "A"})}
    text = "select source_row, 'FX' as risk_class, 'delta' as measure, ccy as bucket, "
    text += "as_number(size) / {} as amount from source"
    first, second = (
        frtb.run(
            feed,
            map=write_text(tmp_path / "m.sql", text.format(at)),
            lookup=lookup,
            as_of=f"2027-03-0{at}",
            out=tmp_path / "runs" / str(at),
            previous=tmp_path / "runs",
            report=False,
        )
        for at in (1, 2)
    )
    assert ("warning", "same-as-previous") in codes(second)
    assert second.sql("from input_map").text[0].strip() == text.format(2)
    assert json.loads(second.sql("from input_lookup").cells[0])["desk"] == "A"
    assert "the map m.sql" in [each["what"] for each in first.diff(second).attrs["changes"]]
    assert frtb.history(tmp_path / "runs").marks[1] == ["the map m.sql changed"]


def test_a_history_is_the_months_pack(signed, tmp_path):
    limits = pd.DataFrame({"portfolio": ["A"], "limit": 400})
    for number, amount in ((1, 3000), (2, 2000), (3, 9000)):
        day(signed.parent / str(number), amount, f"2027-04-0{number}", by="desk", limits=limits)
    day(signed.parent / "2", 2000, "2027-04-02", by="desk", restate="Again")
    runs = frtb.history(signed.parent, end="2027-04-02", out=tmp_path / "pack", parquet=True)
    assert (list(runs.version), list(runs.signed_by)) == ([1, 1, 2], [["Head of risk"], [], []])
    assert runs.marks[2] == ["restated as version 2: Again"]
    period = {row.pop("portfolio"): list(row.values()) for row in runs.attrs["period"]}
    assert period == {"(all)": pytest.approx([150, 300, 300, 450, 0]), "A": pytest.approx([450, 300, 375, 450, 1])}
    query = "select level, parent, sum(contribution) from read_parquet(?) group by all order by 1"
    found = duckdb.execute(query, [str(tmp_path / "pack" / "history_contribution.parquet")]).fetchall()
    assert found == [(0, None, pytest.approx(900)), (1, "(all)", pytest.approx(750))]
    assert len(frtb.history(signed.parent, start="2027-04-03", out=tmp_path / "pack")) == 1
    assert list((tmp_path / "pack").glob("*.parquet")) == []
