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
from pathlib import Path

from pyspark.sql import SparkSession

import frtb
from frtb.examples import INPUTS

DAY = "2031-06-30"
FEEDS = ["inputs/feeds/labels.csv", "--map", "inputs/feeds/labels.sql", "--fx", "inputs/feeds/rates.csv"]
LENIENT = ["--accept", "split-bucket", "--no-report"]
RUNS = {
    "workbooks": ["inputs/workbooks"],
    "bank": ["inputs/bank.csv", "--by", "desk", "--no-report"],
    "feed": [*FEEDS, "--no-report"],
    "whole-rules": ["inputs/bank.csv", "--rules", "rules/whole", "--no-report"],
    "extended-rules": ["inputs/bank.csv", "--rules", "rules/extended", "--no-report"],
    "groups": ["inputs/bank.csv", "--rules", "eu", "--separate", "entity", "--by", "entity", "--by", "desk"],
    "translated": ["inputs/workbooks", "inputs/odd.csv", "--rules", "eu", "--set", "bucket_numbers=basel", *LENIENT],
}
ADDED = ["inputs/feeds/tenor_columns.csv", "--map", "inputs/feeds/tenor_columns.sql"]
ODD = """risk_class,measure,bucket,name,tenor,seniority,rating,attachment,detachment,amount,notional
CSR_NS,delta,9,Ostmere,5,,,,,250000,1
GIRR,delta,CNH,HIBOR,2,,,,,900000,2
DRC_SNC,jtd,RMBS Europe,Pool A,,junior,BBB,0.03,0.06,100000,3
"""
THEIRS = "risk_class,measure,low,medium,high\nGIRR,delta,1,2,3\nRRAO,notional,4,4,4\n"


GROUPS = Path("runs/groups/summary.json")


def command(*arguments):
    line = [sys.executable, "-m", "frtb", *arguments]
    return subprocess.run(line, text=True, stdout=subprocess.PIPE, check=arguments[0] != "reconcile").stdout


def write_rulebooks():
    command("rules", "basel", "--out", "rules/whole")
    weights = Path("rules/whole/weight.csv")
    weights.write_text(weights.read_text().replace("EQ,5,spot,,0.3,", "EQ,5,spot,,0.5,"))
    Path("rules/extended").mkdir()
    Path("rules/extended/rulebook.csv").write_text("key,value\nformat_version,2\nextends,eu\n")
    Path("rules/extended/gamma.csv").write_text(
        "risk_class,group_a,group_b,gamma,paragraph\nFX,currency,currency,0.3,Article 1\n"
    )


def write_runs():
    for name, arguments in RUNS.items():
        command("run", *arguments, "--as-of", DAY, "--out", f"runs/{name}")
    spark = SparkSession.builder.master("local[1]").config("spark.driver.bindAddress", "127.0.0.1").getOrCreate()
    frame = spark.read.csv("inputs/bank.csv", header=True)
    frtb.run(frame, as_of=DAY, by="desk", out="runs/netted", report=False)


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
    return [{"command": line, "answer": json.loads(command(*line, "--json"))} for line in lines]


def anonymous(member):
    member.uid = member.gid = member.mtime = 0
    member.uname = member.gname = ""
    return member


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        shutil.copytree(INPUTS, "inputs")
        Path("inputs/odd.csv").write_text(ODD)
        Path("inputs/theirs.csv").write_text(THEIRS)
        write_rulebooks()
        write_runs()
        command("returns", "runs/groups", "--out", "outputs/returns.xlsx")
        command("reconcile", "runs/groups", "inputs/theirs.csv", "--out", "outputs/reconciliation.xlsx")
        command("history", "runs/bank", "--out", "outputs")
        Path("answers.json").write_text(json.dumps({"day": DAY, "runs": RUNS, "answers": answers()}))
        with tarfile.open(target, "w:xz", preset=9) as archive:
            for name in ("answers.json", "inputs", "outputs", "rules", "runs"):
                archive.add(name, filter=anonymous)
