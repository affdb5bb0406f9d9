"""Write the shipped copies again: python -m frtb.examples"""

from frtb.examples import INPUTS, SHIPPED_DAY, writers

for which, folder in (("workbooks", INPUTS / "workbooks"), ("bank", INPUTS)):
    folder.mkdir(parents=True, exist_ok=True)
    for name, write in writers(which, SHIPPED_DAY).items():
        write(folder / name)
