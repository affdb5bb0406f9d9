import pytest
from books import RISK, cli, exactly, refused, run, table, write_text

import frtb

BOOK = table(RISK, "EQ,delta,5,A,,1000", "EQ,delta,5,B,,1000")


@pytest.fixture
def mine(tmp_path):
    assert cli("rules", "basel", "--out", tmp_path / "mine").exit_code == 0
    return tmp_path / "mine"


def edit(path, start, change):
    """Change the one line that starts so, and return its number."""
    lines = path.read_text(encoding="utf-8").splitlines()
    (at,) = (at for at, line in enumerate(lines) if line.startswith(start))
    lines[at] = change(lines[at])
    write_text(path, *lines)
    return at + 1


@pytest.mark.slow
def test_an_edited_weight_and_correlation_are_used(mine):
    edit(mine / "weight.csv", "EQ,5,spot", lambda line: line.replace("0.3,", "0.5,"))
    edit(mine / "bucket.csv", "EQ,5,", lambda line: line.replace("0.25,", "0.4,"))
    result = run(BOOK, rules=mine)
    assert result.total == exactly(500 * (2 + 2 * 0.5) ** 0.5)
    assert result.verify() == []
    changes = [change["what"] for change in run(BOOK).diff(result).attrs["changes"]]
    assert changes == [
        "the rulebook",
        "the rule bucket EQ 5: name_correlation",
        "the rule weight EQ 5 spot: risk_weight",
    ]


def test_a_new_bucket_needs_data_alone(mine):
    edit(mine / "bucket.csv", "COMM,3,", lambda line: line + "\n" + line.replace("COMM,3,", "COMM,3a,"))
    edit(mine / "weight.csv", "COMM,3,", lambda line: line + "\nCOMM,3a,,,0.4,Article 1")
    result = run(table(RISK, "COMM,delta,3A,Carbon,1,100", "COMM,delta,1,Coal,1,100"), rules=mine)
    assert result.total == exactly((40**2 + 30**2 + 2 * 0.25 * 40 * 30) ** 0.5)


def test_a_rulebook_may_hold_only_its_changes(tmp_path):
    write_text(tmp_path / "rulebook.csv", "key,value", "format_version,1", "extends,basel")
    write_text(tmp_path / "weight.csv", "risk_class;bucket;curve;tenor;risk_weight;paragraph", "EQ;5;spot;;0,1;Art. 2")
    assert run(BOOK[:1], rules=tmp_path).total == exactly(100)


@pytest.mark.parametrize(
    ("file", "start", "change", "code", "shift"),
    [
        ("weight.csv", "EQ,5,spot", lambda line: f"{line}\n{line}", "rule-duplicate", 1),
        ("weight.csv", "EQ,5,spot", lambda line: line.replace("0.3", ""), "rule-gap", 0),
        ("weight.csv", "EQ,5,spot", lambda line: line.replace("0.3", "30"), "wrong-unit", 0),
        ("gamma.csv", "GIRR", lambda line: line.replace("0.5", "1.5"), "wrong-unit", 0),
    ],
)
def test_a_bad_row_is_named(mine, file, start, change, code, shift):
    row = edit(mine / file, start, change) + shift
    assert [(fault.code, fault.file, fault.row) for fault in refused(BOOK, rules=mine)] == [(code, f"mine/{file}", row)]


@pytest.mark.parametrize(("file", "start"), [("weight.csv", "EQ,7,repo"), ("gamma.csv", "CSR_NS,sovereign,financial")])
def test_a_missing_row_is_a_gap(mine, file, start):
    edit(mine / file, start, lambda _: "")
    assert {fault.code for fault in refused(BOOK, rules=mine)} == {"rule-gap"}


def test_a_newer_format_is_refused(mine):
    write_text(mine / "rulebook.csv", "key,value", "format_version,99")
    assert [fault.code for fault in refused(BOOK, rules=mine)] == ["newer-format"]


def test_copying_never_overwrites(mine):
    assert cli("rules", "workbook", "--out", mine).exit_code == 1


@pytest.mark.parametrize(
    ("setting", "listed"), [({"sqrt2": "1"}, "girr_sqrt2"), ({"fx_sqrt2": "maybe"}, "true or false")]
)
def test_a_bad_setting_lists_the_valid_ones(setting, listed):
    with pytest.raises(frtb.UsageError, match=listed):
        run(BOOK, set=setting)
