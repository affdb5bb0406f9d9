import re
import runpy

import pytest
from books import ROOT, cli

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_views_md_is_current():
    script = runpy.run_path(str(ROOT / "docs" / "write_views.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run `make docs`"


def test_each_query_of_the_cookbook_has_an_answer(bank_run):
    queries = blocks("docs/cookbook.md", "sql")
    assert len(queries) == 10
    assert not any(bank_run.sql(query).empty for query in queries)


def test_the_readme_shows_real_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    demo, answer = blocks("README.md", "text")
    assert re.sub(r"As of \S+", "", cli("demo").stdout) == re.sub(r"As of \S+", "", demo)
    (query,) = re.findall(r'frtb sql frtb-out "(.*?)"', "".join(blocks("README.md", "sh")), re.DOTALL)
    assert cli("sql", "frtb-out", query).stdout == answer
    exec(*blocks("docs/interface.md", "python"), names := {})
    assert names["run"].total > 0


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
