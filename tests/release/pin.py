"""Pin a release: with that release installed, `python tests/release/pin.py tests/release/COMMIT.tar.xz`.

The archive holds run folders and rulebook folders made from the project's examples, and what each command answered.
"""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from datetime import date
from pathlib import Path

from pyspark.sql import SparkSession

import frtb
from frtb.examples import INPUTS, write_examples

DAY = "2031-06-30"
FEEDS = ["inputs/feeds/labels.csv", "--map", "inputs/feeds/labels.sql", "--fx", "inputs/feeds/rates.csv"]
RAW = ["inputs/raw/feed.csv", "--issuers", "inputs/raw/issuers.csv", "--constituents", "inputs/raw/constituents.csv"]
CONTROLS = ["--adjustments", "inputs/adjustments.csv", "--limits", "inputs/limits.csv"]
NAMED = [
    "inputs/named.csv",
    "--issuers",
    "inputs/issuers.csv",
    "--constituents",
    "inputs/close/static/constituents.csv",
]
LENIENT = ["--accept", "split-bucket", "--no-report"]
RUNS = {
    "workbooks": ["inputs/workbooks"],
    "bank": ["inputs/bank.csv", "--by", "desk", "--no-report"],
    "feed": [*FEEDS, "--no-report"],
    "whole-rules": ["inputs/bank.csv", "--rules", "rules/whole", "--no-report"],
    "extended-rules": ["inputs/bank.csv", "--rules", "rules/extended", "--no-report"],
    "groups": ["inputs/bank.csv", "--rules", "eu", "--separate", "entity", "--by", "entity", "--by", "desk"],
    "translated": ["inputs/workbooks", "inputs/odd.csv", "--rules", "eu", "--set", "bucket_numbers=basel", *LENIENT],
    "raw": [*RAW, "--rules", "rules/whole", "--no-report"],
    "controlled": [*NAMED, *CONTROLS, "--by", "desk", "--rules", "eu", "--currency", "EUR"],
}
STORED_ONLY = {"corrected": ["inputs/corrected.csv", *NAMED[1:], *CONTROLS[:2], "--rules", "eu", "--no-report"]}
"""Runs of rows that a later release treats otherwise. They must still open and verify."""
ADDED = ["inputs/feeds/tenor_columns.csv", "--map", "inputs/feeds/tenor_columns.sql"]
ODD = """risk_class,measure,bucket,name,tenor,seniority,rating,attachment,detachment,amount,notional
CSR_NS,delta,9,Ostmere,5,,,,,250000,1
GIRR,delta,CNH,HIBOR,2,,,,,900000,2
DRC_SNC,jtd,RMBS Europe,Pool A,,junior,BBB,0.03,0.06,100000,3
"""
NAMED_ROWS = """desk,trade,risk_class,measure,bucket,name,tenor,seniority,rating,amount,pnl_up,pnl_down,shock
Credit,C1,CSR_NS,delta,,XS0000000011,5,,,-900000,,,
Credit,C1,DRC_NS,jtd,,XS0000000011,,senior,,150000,,,
Credit,C2,CSR_NS,delta,,XS0000000037,3,,,-400000,,,
Equities,E1,EQ,delta,,Meridian Five,,,,500000,,,
Equities,E1,DRC_NS,jtd,,Meridian Five,,equity,,500000,,,
Equities,E2,EQ,delta,,Marrowfield Foods,,,,-40000,,,
Equities,E2,EQ,curvature,,Marrowfield Foods,,,,,-16500,8200,0.3
"""
CORRECTED_ROWS = """Credit,C3,CSR_NS,delta,,XS0000000052,5,,zero,700000,,,
Credit,C4,CSR_NS,delta,index,Meridian Five,5,,BB,300000,,,
Credit,C5,CSR_NS,delta,,Oak Bank,5,,,200000,,,
Credit,C6,CSR_NS,delta,,XS0000000029,5,,,-100000,,,
Credit,C6,CSR_NS,curvature,,Harrowgate Mutual Bank,,,,,-6000,4000,0.05
Equities,E3,EQ,delta,,Brackwater Steel,,,,80000,,,
Equities,E3,EQ,curvature,,Brackwater Steel,,,,,21000,-39000,0.4
"""
ADJUSTMENTS = "trade,measure,factor,reason\nC2,,0.5,Half was sold\n"
LIMITS = "portfolio,risk_class,limit\n,,9000000\nCredit,DRC_NS,900000\n"
THEIRS = "risk_class,measure,low,medium,high\nGIRR,delta,1,2,3\nRRAO,notional,4,4,4\n"


GROUPS = Path("runs/groups/summary.json")


def command(*arguments):
    line = [sys.executable, "-m", "frtb", *arguments]
    return subprocess.run(line, text=True, stdout=subprocess.PIPE, check=arguments[0] != "reconcile").stdout


def write_inputs():
    shutil.copytree(INPUTS, "inputs")
    write_examples("close", Path("inputs/close"), date.fromisoformat(DAY))
    write_examples("bank", Path("demo"), date.fromisoformat(DAY))
    shutil.move("demo/raw", "inputs/raw")
    issuers = Path("inputs/close/static/issuers.csv").read_text() + "Oak Bank,,multilateral development bank,LU,,AAA,\n"
    texts = {"odd": ODD, "theirs": THEIRS, "named": NAMED_ROWS, "corrected": NAMED_ROWS + CORRECTED_ROWS}
    texts |= {"issuers": issuers, "adjustments": ADJUSTMENTS + "E3,delta,0.1,A zero too many\n", "limits": LIMITS}
    for name, text in texts.items():
        Path(f"inputs/{name}.csv").write_text(text)


def write_rulebooks():
    command("rules", "basel", "--out", "rules/whole")
    weights = Path("rules/whole/weight.csv")
    weights.write_text(weights.read_text().replace("EQ,5,spot,,0.3,", "EQ,5,spot,,0.5,"))
    Path("rules/extended").mkdir()
    Path("rules/extended/rulebook.csv").write_text("key,value\nformat_version,4\nextends,eu\n")
    Path("rules/extended/gamma.csv").write_text(
        "risk_class,group_a,group_b,gamma,paragraph\nFX,currency,currency,0.3,Article 1\n"
    )


def write_runs():
    for name, arguments in (RUNS | STORED_ONLY).items():
        command("run", *arguments, "--as-of", DAY, "--out", f"runs/{name}")
    spark = SparkSession.builder.master("local[1]").config("spark.driver.bindAddress", "127.0.0.1").getOrCreate()
    frame = spark.read.csv("inputs/bank.csv", header=True)
    frtb.run(frame, as_of=DAY, by="desk", out="runs/netted", report=False)
    for day in ("2027-01-04", "2027-01-05"):
        frtb.run(job="inputs/close/close.toml", as_of=day, out=f"runs/{day}", previous="runs", report=False)


def write_closed_runs():
    """A run that two people signed, one that was then restated, reruns, and one read with flags that a rerun needs."""
    named = [*NAMED, "--by", "desk", "--as-of", DAY, "--no-report"]
    for run in ("runs/signed", "runs/restated"):
        command("run", *named, "--out", run)
        command("sign", run, "--by", "Risk control")
    command("sign", "runs/signed", "--by", "Finance", "--note", "Month end")
    command("run", *named, *CONTROLS[:2], "--restate", "A late adjustment", "--out", "runs/restated")
    command("rerun", "runs/signed", "--downgrade", "2", "--no-report", "--out", "runs/downgraded")
    command("rerun", "runs/signed", "--where", "desk = 'Credit'", "--no-report", "--out", "runs/solo")
    Path("inputs/per_dollar.csv").write_text("currency,rate\nGBP,0.8\n")
    Path("inputs/pounds.csv").write_text(
        "risk_class,measure,bucket,name,amount,amount_currency\nEQ,delta,5,A,1000,GBP\n"
    )
    rates = ["--fx", "inputs/per_dollar.csv", "--fx-per", "USD", "--decimal", "point"]
    command("run", "inputs/pounds.csv", *rates, "--as-of", DAY, "--no-report", "--out", "runs/per-dollar")


def answers():
    lines = [["diff", "runs/bank", "runs/whole-rules"]]
    for run in ("runs/workbooks", "runs/bank", "runs/feed", "runs/netted", "runs/groups", "runs/translated"):
        lines += [["verify", run], ["trace", run], ["explain", run], ["what-if", run, *ADDED], ["returns", run]]
    lines += [
        ["diff", "runs/bank", "runs/groups"],
        [
            "explain",
            "runs/groups",
            "--by",
            "bucket",
            "--portfolio",
            json.loads(GROUPS.read_text())["groups"][0]["group"],
        ],
        ["what-if", "runs/groups", "--without", "desk=Credit"],
        ["what-if", "runs/groups", *ADDED, "--each", "bucket"],
        ["what-if", "runs/workbooks", *ADDED, "--each", "bucket"],
        ["reconcile", "runs/groups", "inputs/theirs.csv"],
        ["history", "runs/bank"],
        ["sql", "runs/groups", "from capital_hierarchy order by all"],
        ["rules", "rules/extended", "--against", "eu"],
    ]
    lines += [["trace", "runs/bank", "DRC_NS", "--portfolio", "Credit"], ["explain", "runs/bank", "--by", "trade"]]
    for run in ("runs/raw", "runs/controlled", "runs/corrected", "runs/2027-01-05"):
        lines += [["verify", run], ["trace", run], ["explain", run, "--by", "sector"], ["returns", run]]
        lines += [["what-if", run, *ADDED]]
    lines += [
        ["diff", "runs/2027-01-04", "runs/2027-01-05", "--causes"],
        ["history", "runs/2027-01-04", "runs/2027-01-05"],
        ["what-if", "runs/controlled", "--without", "trade=E1"],
        ["what-if", "runs/controlled", "inputs/named.csv", "--each", "trade"],
        ["explain", "runs/controlled", "--by", "desk", "--across", "risk_class"],
        ["sql", "runs/controlled", "from capital_limit order by all"],
    ]
    for run in ("runs/signed", "runs/restated", "runs/restated/versions/1", "runs/downgraded", "runs/solo"):
        lines += [["verify", run], ["returns", run]]
    lines += [
        ["history", "runs/restated"],
        ["diff", "runs/restated/versions/1", "runs/restated", "--causes", "--by", "desk"],
        ["diff", "runs/signed", "runs/downgraded", "--causes"],
        ["what-if", "runs/signed", "--without-each", "trade", "--without", "trade=C2"],
        ["what-if", "runs/signed", *ADDED, "--portfolio", "Credit"],
    ]
    return [{"command": line, "answer": json.loads(command(*line, "--json"))} for line in lines]


def anonymous(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return member


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs()
        write_rulebooks()
        write_runs()
        write_closed_runs()
        command("returns", "runs/groups", "--out", "outputs/returns.xlsx")
        command("reconcile", "runs/groups", "inputs/theirs.csv", "--out", "outputs/reconciliation.xlsx")
        command("history", "runs/bank", "--out", "outputs")
        Path("answers.json").write_text(json.dumps({"day": DAY, "runs": RUNS, "answers": answers()}))
        with tarfile.open(target, "w:xz", preset=9) as archive:
            for name in ("answers.json", "inputs", "outputs", "rules", "runs"):
                archive.add(name, filter=anonymous)
