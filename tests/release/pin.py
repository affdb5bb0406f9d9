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
RUNS = {
    "workbooks": ["inputs/workbooks"],
    "bank": ["inputs/bank.csv", "--by", "desk", "--no-report"],
    "feed": [*FEEDS, "--no-report"],
    "whole-rules": ["inputs/bank.csv", "--rules", "rules/whole", "--no-report"],
    "extended-rules": ["inputs/bank.csv", "--rules", "rules/extended", "--no-report"],
}
ADDED = ["inputs/feeds/tenor_columns.csv", "--map", "inputs/feeds/tenor_columns.sql"]


def command(*arguments):
    return subprocess.check_output([sys.executable, "-m", "frtb", *arguments], text=True)


def write_rulebooks():
    command("rules", "basel", "--out", "rules/whole")
    weights = Path("rules/whole/weight.csv")
    weights.write_text(weights.read_text().replace("EQ,5,spot,,0.3,", "EQ,5,spot,,0.5,"))
    Path("rules/extended").mkdir()
    Path("rules/extended/rulebook.csv").write_text("key,value\nformat_version,1\nextends,basel\n")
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
    for run in ("runs/workbooks", "runs/bank", "runs/feed", "runs/netted"):
        lines += [["verify", run], ["trace", run], ["explain", run], ["what-if", run, *ADDED]]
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
        write_rulebooks()
        write_runs()
        Path("answers.json").write_text(json.dumps({"day": DAY, "runs": RUNS, "answers": answers()}))
        with tarfile.open(target, "w:xz", preset=9) as archive:
            for name in ("answers.json", "inputs", "rules", "runs"):
                archive.add(name, filter=anonymous)
