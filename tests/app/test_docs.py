import math
import os
import re
import runpy
import shlex

import pytest
from books import ROOT, cli, run

from frtb.examples import INPUTS, close

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["views", "findings", "four_calculations"])
def test_a_written_page_is_current(name):
    script = runpy.run_path(str(ROOT / "docs" / f"write_{name}.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run `make docs`"


def test_the_worked_rows_of_the_four_calculations_add_up():
    lines = re.findall(
        r"(?m)^    (\S.* = .*\d\)?)$", (ROOT / "docs" / "four-calculations.md").read_text(encoding="utf-8")
    )
    sums = [line for line in lines if not re.search("[a-z]", line)]
    for line in sums:
        python = line.translate(str.maketrans({"×": "*", "−": "-", ",": "", "√": "sqrt"}))
        left, right = (eval(side, {"sqrt": math.sqrt}) for side in python.split(" = "))
        # Ratios are printed with six digits.
        assert left == pytest.approx(right, rel=1e-5), line
    assert len(sums) == 22


def test_the_page_of_own_sql_has_the_demos_files_and_further_checks_that_run(tmp_path):
    texts = blocks("docs/own-sql.md", "sql")
    assert texts[:3] == [text for name, text in close.files().items() if name.startswith("sql/")]
    for number, text in enumerate(texts[3:]):
        (tmp_path / f"check_{number}.sql").write_text(text, encoding="utf-8")
    assert run(INPUTS / "bank.csv", by="desk", sql=tmp_path).total > 0


def test_each_query_of_the_cookbook_has_an_answer(bank_run):
    queries = blocks("docs/cookbook.md", "sql")
    assert len(queries) == 12
    assert not any(bank_run.sql(query).empty for query in queries)


@pytest.mark.slow
def test_the_readme_shows_real_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demo, answer = blocks("README.md", "text")
    assert re.sub(r"As of \S+", "", cli("demo").stdout.replace(os.sep, "/")) == re.sub(r"As of \S+", "", demo)
    (query,) = re.findall(r'frtb sql frtb-out "(.*?)"', "".join(blocks("README.md", "sh")), re.DOTALL)
    assert cli("sql", "frtb-out", query).stdout == answer
    exec(*blocks("docs/interface.md", "python"), names := {})
    assert names["run"].total > 0


@pytest.mark.slow
def test_the_tutorial_does_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = []
    for program, *words in map(shlex.split, "".join(blocks("docs/tutorial.md", "sh")).splitlines()):
        if program == "echo":
            with open(words[-1], "a", encoding="utf-8") as file:
                print(words[0], file=file)
        else:
            results.append(cli(*words))
    assert [result.exit_code for result in results] == [0, 0, 3, *[0] * 10, 1, 0, 0, 0]
    assert blocks("docs/tutorial.md", "text")[0] in results[2].stderr
    totals = re.findall(r"^Capital (\S+)", results[0].stdout, re.MULTILINE)
    assert "from {} to\n{},".format(*totals) in (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_your_own_files_does_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for ending in ("csv", "sql"):
        for name, text in zip(("rates", "options"), blocks("docs/your-own-files.md", ending), strict=True):
            (tmp_path / f"{name}.{ending}").write_text(text, encoding="utf-8")
    commands = "".join(blocks("docs/your-own-files.md", "sh")).splitlines()
    draft, rates, _, options = results = [cli(*shlex.split(line)[1:]) for line in commands]
    assert [(result.exit_code, "warning" in result.stderr) for result in results] == [(0, False)] * 4
    assert "error('" in draft.stdout and "Capital 22,000.00" in rates.stdout
    # MAR21.77: 30% of 2,000. MAR21.5: 700 less that. MAR23.8: 0.1% of the notional.
    for line in (r"EQ delta +600.00", r"EQ vega +777.8", r"EQ curvature +100.00", r"RRAO 10.00"):
        assert re.search(line, options.stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", page.read_text(encoding="utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
