"""Strict mypy on the installed package, with each linked file named by its place in the checkout."""

import os
import re
import sys
from pathlib import Path

from mypy import api

import frtb

tree = Path(frtb.__file__).parents[1]
os.environ["MYPYPATH"] = str(tree)
report, errors, status = api.run(["-p", "frtb", "-p", "benchmarks"])
report = re.sub(r"(?m)^\S*?frtb[/\\](?=(examples|loaders|reports|sql)[/\\])", "", report)
print(re.sub(r"(?m)^\S*__editable__\S*?[/\\]frtb(?=[/\\])", "app", report), errors, sep="", end="")
sys.exit(status)
