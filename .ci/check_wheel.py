"""Fail if a source file is not in the wheel: python .ci/check_wheel.py WHEEL CHECKOUT"""

import subprocess
import sys
from zipfile import ZipFile

wheel, checkout = sys.argv[1:]
listing = ["git", "-C", checkout, "ls-files", "app", "examples", "loaders", "reports", "sql"]
wanted = {f"frtb/{name.removeprefix('app/')}" for name in subprocess.check_output(listing, text=True).splitlines()}
if missing := sorted(wanted - set(ZipFile(wheel).namelist())):
    sys.exit(f"The wheel lacks {', '.join(missing)}")
