"""The daily close. FX delta of PLN weighs 15%, and a BBB default 6%."""

import json
import tarfile

import pytest
from books import AS_OF, ROOT, cli, codes, exactly, refused, run, table, write_text

import frtb

HEADER = "desk,trade,risk_class,measure,bucket,amount"


def book(**amounts):
    return table(HEADER, *(f"{desk},{desk}1,FX,delta,PLN,{amount}" for desk, amount in amounts.items()))


def test_a_job_file_and_the_flags_that_win_over_it(tmp_path):
    (tmp_path / "feeds").mkdir()
    book(A=1000).to_csv(tmp_path / "feeds" / "fx_20260630.csv", index=False)
    lines = ['inputs = ["feeds/fx_{as_of:%Y%m%d}*.csv"]', 'out = "runs/{as_of}"', "report = false", 'rules = "uk"']
    job = write_text(tmp_path / "job.toml", *lines, "[unit]", '"FX/delta" = "per_percent"')
    answer = json.loads(cli("run", "--job", job, "--as-of", AS_OF, "--rules", "basel", "--json").stdout)
    assert (answer["total"], answer["rules"]) == (exactly(15_000), "basel")
    assert frtb.open(tmp_path / "runs" / AS_OF).sql("from audit_run").job_text[0] == job.read_text()
    assert cli("run", "--job", job, "--as-of", "2026-07-01").exit_code == 1
    wrong = cli("run", "--job", write_text(job, *lines, 'curency = "EUR"'))
    assert wrong.exit_code == 2 and "currency" in wrong.stderr


@pytest.mark.slow
def test_adjustments_multiply_rows_and_say_so():
    lines = ("A,,0.5,Halved,", ",B1,0,Gone,", "C,,9,Over,2026-06-29", "D,,9,Nobody,")
    result = run(book(A=1000, B=200, C=40), adjustments=table("desk,trade,factor,reason,until", *lines))
    assert (result.total, result.summary["total_unadjusted"]) == exactly((0.15 * 540, 0.15 * 1240))
    assert [line["rows"] for line in result.summary["adjustments"]] == [1, 1, 0, 0]
    assert codes(result) == {"adjustment-unused"} and result.verify() == []
    assert result.findings.set_index("code").level["adjustment-expired"] == "note"
    assert "Halved" in json.dumps(result.trace("FX/delta"))
    assert result.what_if(book(A=1000).assign(trade="A2")).attrs["after"] == exactly(0.15 * 1540)


@pytest.mark.parametrize("lines", [("A,,0,x", ",A1,2,y"), (",,0,x",), ("A,,0,",)])
def test_an_unclear_adjustment_is_refused(lines):
    (fault, *_) = refused(book(A=1), adjustments=table("desk,trade,factor,reason", *lines))
    assert fault.file == "DataFrame adjustments" and fault.row == len(lines)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    for day, amount in (("2026-06-26", 1), ("2026-06-29", 1000), ("2026-07-01", 2)):
        run(book(A=amount, B=5000), by="desk", as_of=day, out=folder / day, report=False)
    return folder


@pytest.mark.parametrize(
    ("amounts", "expected"),
    [
        ({"A": 2999, "B": 4000}, set()),
        ({"A": 3000, "B": 4000}, {"jump-since-previous"}),
        ({"B": 4000}, {"gone-since-previous"}),
        ({"A": 1000, "B": 4000}, {"same-as-previous"}),
    ],
)
def test_checks_against_the_latest_earlier_run(runs, amounts, expected):
    result = run(book(**amounts), by="desk", previous=runs)
    assert codes(result) == expected
    assert result.summary["previous"]["change"] == exactly(0.15 * (sum(amounts.values()) - 6000))


@pytest.mark.parametrize("release", ["a0be946", "a6b4cac", "164acb0"])
def test_a_released_run_may_be_the_previous_one(release, tmp_path):
    with tarfile.open(ROOT / "tests" / "release" / f"{release}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    summary = min(tmp_path.rglob("summary.json"))
    stored = json.loads(summary.read_text(encoding="utf-8"))
    result = run(book(A=1000), previous=summary.parent, currency=stored["currency"])
    assert result.summary["previous"]["total"] == stored["total"]


@pytest.mark.slow
def test_a_breach_writes_the_run_and_exits_3(tmp_path):
    book(A=1000, B=-400).to_csv(tmp_path / "book.csv", index=False)
    flags = (tmp_path / "book.csv", "--by", "desk", "--out", tmp_path / "run", "--limits", tmp_path / "limits.csv")
    write_text(tmp_path / "limits.csv", "portfolio,risk_class,limit", ",,100", "A,FX,150", "A,EQ,1")
    assert cli("run", *flags, "--no-report").exit_code == 0
    (after,) = frtb.open(tmp_path / "run").what_if(book(C=100)).attrs["limits"]
    assert (after["used"], after["breached"]) == (exactly(105), True)
    write_text(tmp_path / "limits.csv", "portfolio,limit", "B,59")
    assert cli("run", *flags).exit_code == 3
    (limit,) = frtb.open(tmp_path / "run").summary["limits"]
    assert limit == {"portfolio": "B", "risk_class": None, "limit": 59, "used": exactly(60), "breached": True}


@pytest.mark.slow
def test_each_cause_has_its_own_amount(tmp_path):
    header = "trade,risk_class,measure,bucket,name,seniority,rating,maturity,amount,amount_currency"
    bond = "B,DRC_NS,jtd,corporates,X,senior,BBB,2027-06-30,36500,"

    def day(*rows, rate, **options):
        rows = (f"{trade},FX,delta,PLN,,,,,{amount},{currency}" for trade, amount, currency in rows)
        rates = write_text(tmp_path / "rates.csv", "currency,rate", f"EUR,{rate}")
        return run(table(header, bond, *rows), fx=rates, **options)

    old = day(("Closed", 100, ""), ("Kept", 1000, "EUR"), rate=1)
    new = day(("Kept", 1100, "EUR"), ("New", 40, ""), rate=2, as_of="2026-07-10", set={"sbm_multiplier": 0.5})
    causes = old.diff(new, causes=True, out=tmp_path / "causes.html").attrs["causes"]
    assert [row["cause"] for row in causes] == ["closed", "time", "fx", "rules", "changed", "new"]
    assert [row["change"] for row in causes] == exactly([-15, -1000 * 0.06, 150, -150, 15, 3])
    assert "-60.00" in (tmp_path / "causes.html").read_text(encoding="utf-8")


def test_a_two_way_table_adds_up_both_ways(bank_run):
    pairs = bank_run.explain("desk", across="risk_class")
    for side, column in (("key", "desk"), ("across", "risk_class")):
        alone = bank_run.explain(column).set_index("key").contribution
        assert pairs.groupby(side).contribution.sum().to_dict() == pytest.approx(alone.to_dict())


@pytest.mark.parametrize(
    ("line", "said"),
    [(r'out = "runs\today"', "single quotes"), (r'fx = "C:\Users"', "single quotes"), ('out = "{as_of:%Q}"', '"%Q"')],
)
def test_a_path_that_a_job_file_would_spoil_is_refused(line, said, tmp_path):
    result = cli("run", "--job", write_text(tmp_path / "job.toml", 'inputs = "a.csv"', line))
    assert result.exit_code == 2 and said in result.stderr


def test_a_date_without_leading_zeros_on_any_system(tmp_path):
    book(A=1000).to_csv(tmp_path / "6.30.26 6 06.csv", index=False)
    job = write_text(tmp_path / "job.toml", 'inputs = "{as_of:%-m.%-d.%y %#m %m}.csv"')
    assert run(None, job=job).total == exactly(150)
