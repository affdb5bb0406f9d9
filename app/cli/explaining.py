"""The commands that explain capital: explain, what-if and diff."""

from __future__ import annotations

from typing import Any

import click

from frtb.reports import changes, terminal
from frtb.reports.summary import SCENARIOS, to_json
from frtb.reports.text import plain

from . import flags
from .group import frtb
from .opening import opened
from .printing import note_grain, say, say_csv, say_standing, warn


@frtb.command()
@flags.run_folder
@click.option("--by", metavar="COLUMN", help="The run's --by column or else risk_class, unless given.")
@click.option("--portfolio", default="(all)", help="Split this desk's standalone capital.")
@click.option("--across", metavar="COLUMN", help="A second column, for a two-way table.")
@flags.top(30)
@flags.as_csv
@flags.as_json
@flags.memory
def explain(folder: str, top: int, as_csv: bool, as_json: bool, memory: str | None, **given: Any) -> None:
    """Show contributions that add up to the capital."""
    with opened(folder, memory) as saved:
        answer = saved.explain(**given)
    is_two_way = "across" in answer
    if as_csv:
        say_csv(answer["contributions"], ["key", "across", "contribution"] if is_two_way else ["key", "contribution"])
    elif as_json:
        say([to_json({"grain": saved.summary["grain"]} | answer)])
    elif is_two_way:
        say(terminal.across_lines(answer, top))
    else:
        listed = [([row["key"]], row["contribution"]) for row in answer["contributions"]]
        say(terminal.largest_lines([answer["by"], "contribution"], listed, top, answer["total"]))


@frtb.command("what-if")
@flags.run_folder
@click.argument("inputs", nargs=-1, metavar="[FILE]...")
@click.option("--each", metavar="COLUMN", help="Add each value's rows alone, and list them, cheapest first.")
@click.option(
    "--without", multiple=True, metavar="COLUMN=VALUE", help="Take the run's rows that match out first. Repeatable."
)
@click.option("--without-each", metavar="COLUMN", help="Take out each value alone, and list the greatest saving first.")
@click.option("--portfolio", default="(all)", help="Ask it of this desk standing alone. Added rows join it.")
@click.option("--size", is_flag=True, help="Find the multiple of the added rows that gives the least capital.")
@click.option("--out", metavar="FILE.html", help="With --size, draw capital against the size.")
@flags.top(50)
@flags.as_csv
@flags.as_json
@flags.reading
@flags.memory
def what_if(folder: str, top: int, as_csv: bool, as_json: bool, memory: str | None, **given: Any) -> None:
    """Show the capital with rows added or taken out. RUN stays as it is."""
    with opened(folder, memory) as saved:
        answer = saved.what_if(**given)
    warn(terminal.finding_lines(answer["findings"], "--json lists more"))
    has_candidates, is_sized = "candidates" in answer, given["size"]
    of_size = ["size", "worst_nearby"] if is_sized else []
    if as_json:
        say([to_json(answer)])
    elif as_csv and has_candidates:
        say_csv(answer["candidates"], ["key", "after", "change", "own_change", *of_size])
    elif as_csv and is_sized:
        say_csv([answer], ["after", "change", "own_change", *of_size])
    elif as_csv:
        say_csv(answer["charges"], ["risk_class", "measure", "before", "after", "change", *SCENARIOS])
    elif has_candidates:
        say(changes.candidate_lines(answer, top, is_sized))
    elif is_sized:
        say(changes.size_lines(answer))
    else:
        say(changes.what_if_lines(answer))
    if given["out"] and not (as_csv or as_json):
        say([plain(f"Written to {given['out']}")])


@frtb.command()
@click.argument("old")
@click.argument("new")
@click.option("--causes", is_flag=True, help="Split the change into closed trades, time, FX, rules, changed and new.")
@click.option("--key", metavar="COLUMN", help="What tells one trade from another, for --causes.  [default: trade]")
@click.option("--by", metavar="COLUMN", help="Show each value's part in the change, and in each cause.")
@click.option("--portfolio", default="(all)", help="Compare this desk's standalone capital, which its limit is on.")
@click.option("--out", metavar="FILE.html", help="Write the causes as a waterfall chart.")
@flags.top(10)
@flags.as_csv
@flags.as_json
@flags.memory
def diff(old: str, new: str, top: int, as_csv: bool, as_json: bool, memory: str | None, **given: Any) -> None:
    """Show what moved between two runs, and why. --csv gives the table of names, or of causes."""
    with opened(old, memory, "The old run: ") as before:
        after = before.open(new, memory)
        if before.summary["grain"] != after.summary["grain"]:
            note_grain(after.summary)
        answer = before.diff(after, **given)
    say_standing(after.standing, as_csv or as_json, "The new run: ")
    warn(terminal.finding_lines(answer.get("findings", ()), "--json lists them"))
    if as_json:
        say([to_json(answer)])
    elif as_csv:
        _say_diff_csv(answer)
    else:
        say(changes.diff_lines(answer, top))


def _say_diff_csv(answer: dict[str, Any]) -> None:
    from frtb.analysis.diff import MOVE_COLUMNS

    if "by" in answer and "causes" in answer:
        listed = ({"cause": each["cause"], **row} for each in answer["causes"] for row in each["by"])
        say_csv(listed, ["cause", "key", "change"])
    elif "by" in answer:
        say_csv(answer["by"], ["key", "old", "new", "change"])
    elif "causes" in answer:
        say_csv(answer["causes"], ["cause", "change"])
    else:
        say_csv(answer["names"], MOVE_COLUMNS)
