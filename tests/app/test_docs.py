import re
import runpy
import shlex

import pytest
from books import ROOT, cli

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.slow
def test_views_md_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "write_views.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run `make docs`"


def test_each_query_of_the_cookbook_has_an_answer(bank_run):
    queries = blocks("docs/cookbook.md", "sql")
    assert len(queries) == 10
    assert not any(bank_run.sql(query).empty for query in queries)


@pytest.mark.slow
def test_the_readme_shows_real_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demo, answer = blocks("README.md", "text")
    assert re.sub(r"As of \S+", "", cli("demo").stdout) == re.sub(r"As of \S+", "", demo)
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
    assert [result.exit_code for result in results] == [0, 0, 3, 0, 0, 0, 0, 0]
    assert blocks("docs/tutorial.md", "text")[0] in results[2].stderr
    totals = re.findall(r"^Capital (\S+)", results[0].stdout, re.MULTILINE)
    assert "from {} to\n{},".format(*totals) in (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")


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
