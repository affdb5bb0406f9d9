"""A question to a stored run reads new static data as the run read its own."""

from books import RISK, codes, exactly, run, table, write_text

HEADER = "risk_class,measure,bucket,name,amount,amount_currency"
BOOK = table(HEADER, "EQ,delta,5,Alder,1000,GBP")


def test_new_rates_are_read_the_same_way_round(tmp_path):
    def rates(name, *lines):
        return write_text(tmp_path / name, "currency;rate;Währung", *lines, encoding="cp1250")

    first = run(BOOK, fx=rates("a.csv", "GBP;0,800;Ő"), fx_per="USD", decimal="comma", encoding="cp1250")
    again = first.rerun(fx=rates("b.csv", "GBP;1,250;Ő"))
    assert (again.total, codes(again, "note") & {"encoding"}) == (exactly(300 / 1.25), set())
    assert again.rerun(by="name").rerun(fx=rates("c.csv", "GBP;0,5;")).total == exactly(600)
    assert first.rerun(fx=rates("d.csv", "GBP;1,250;"), fx_per="").total == exactly(375)
    asked = first.what_if(table(HEADER, "EQ,delta,5,Alder,1000,CHF"), fx=rates("e.csv", "CHF;1,250;"))
    assert asked.attrs["change"] == exactly(300 / 1.25)


def test_new_issuers_go_through_the_runs_map_and_lookup(tmp_path):
    def issuers(name, code):
        return write_text(tmp_path / name, "firm,grade", f"Alder,{code}")

    query = "select source_row, firm as issuer, 'financials' as sector, rating from source join grades using (grade)"
    given = {
        "map": {"master_0630.csv": write_text(tmp_path / "master.sql", query)},
        "lookup": {"grades": write_text(tmp_path / "grades.csv", "grade,rating", "1,A", "2,BB")},
    }
    book = table("risk_class,measure,name,seniority,amount", "DRC_NS,jtd,Alder,senior,1000")
    first = run(book, issuers=issuers("master_0630.csv", 1), out=tmp_path / "run", **given)
    for path in tmp_path.glob("*.*"):
        path.unlink()
    again = first.rerun(issuers=issuers("master_0701.csv", 2))
    assert (first.total, again.total, "read-as-before" in codes(again, "note")) == (exactly(30), exactly(150), True)
    harsher = write_text(tmp_path / "harsher.csv", "grade,rating", "2,B")
    assert again.rerun(issuers=issuers("m.csv", 2), lookup={"Grades": harsher}).total == exactly(300)
    other = write_text(
        tmp_path / "other.sql", "select source_row, firm as issuer, 'financials' as sector, 'BBB' as rating from source"
    )
    remapped = first.rerun(issuers=issuers("m.csv", 2), map=other)
    assert remapped.total == remapped.rerun(issuers=issuers("n.csv", 1)).total == exactly(60)
    assert remapped.verify() == []


def test_rows_for_which_where_is_null_are_counted():
    book = table("desk," + RISK, "A,EQ,delta,5,Alder,,1000", "B,EQ,delta,5,Birch,,70", *[",EQ,delta,5,Cedar,,9"] * 3)
    solo = run(book).rerun(where="desk != 'B'")
    (message,) = solo.findings[solo.findings.code == "where-is-null"].message
    assert (solo.total, "3 rows" in message) == (exactly(300), True)
