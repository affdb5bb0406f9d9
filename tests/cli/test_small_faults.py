"""Slips that would otherwise pass, or end in a raw error."""

import pytest
from books import RISK, cli, write_text

ROW = "EQ,delta,5,Alder,,1000"


@pytest.mark.parametrize(
    ("line", "encoding", "said"),
    [
        ('out = "runs/{asof}"', "utf-8", "unknown braces"),
        ('previous = "runs/{as_of"', "utf-8", "unknown braces"),
        ('map = ["*.csv=maps/{date}.sql"]', "utf-8", "unknown braces"),
        ('rules = "eu"', "utf-16", "UTF-8"),
        ('rules = "eu"', "utf-16-le", "UTF-8"),
    ],
)
def test_a_slip_in_a_job_file_is_named(tmp_path, line, encoding, said):
    write_text(tmp_path / "risk.csv", RISK, ROW)
    result = cli("run", "--job", write_text(tmp_path / "job.toml", 'inputs = "risk.csv"', line, encoding=encoding))
    assert (result.exit_code, said in result.stderr) == (2, True)
