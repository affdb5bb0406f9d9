"""What has one meaning is read, in every kind of table."""

import pytest
from books import codes, exactly, refused, run, write_text

SHARE = "risk_class,measure,bucket,name,amount,amount_currency"


@pytest.mark.parametrize(
    "footer", [["", "Source: the desk"], [",,,,,", '"One, two,\nthree, four, five, six",,,,,', "More,,,,,"]]
)
def test_a_remark_below_a_blank_row_is_passed_over(tmp_path, footer):
    book = write_text(tmp_path / "risk.csv", SHARE, "EQ,delta,5,Alder,1000,GBP", *footer)
    rates = write_text(tmp_path / "rates.csv", "currency,rate", "GBP,1.25", "", "Closing rates")
    result = run(book, fx=rates)
    assert (result.total, codes(result), result.verify()) == (exactly(375), set(), [])
    assert set(result.findings.query("code == 'footer-row'").file) == {"risk.csv", "rates.csv"}


@pytest.mark.parametrize("lines", [["Source: the desk"], ["", "EQ,delta,5,Birch,,"], ["", "EQ,delta,5,Birch,1,", "EQ"]])
def test_what_may_be_a_position_is_no_remark(tmp_path, lines):
    (fault,) = refused(write_text(tmp_path / "risk.csv", SHARE, "EQ,delta,5,Alder,1000,", *lines))
    assert fault.row == 2 + len(lines)
