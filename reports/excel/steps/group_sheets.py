"""The sheet of groups that may not net, whose formulas each find their own binding scenario."""

from __future__ import annotations

from frtb.base.database import records
from frtb.reports.excel.book import Book, caption_of
from frtb.reports.excel.tables import Column, Row, Sheet
from frtb.reports.overview import Overview
from frtb.reports.summary import SCENARIOS


def add_sheet(book: Book, overview: Overview) -> None:
    if not book.is_separate:
        return
    classes = sorted({row["risk_class"] for row in book["DRC buckets"].rows})
    rows = records(book.db, "from capital_multiplier where portfolio = '(all)' order by netting_group")
    charges = records(book.db, "from capital_group_charge where portfolio = '(all)' and measure = 'jtd'")
    default_risk = {(row["netting_group"], row["risk_class"]): row["medium"] for row in charges}
    for row in rows:
        row |= {name: default_risk.get((row["netting_group"], name), 0.0) for name in classes} | {"is_live": True}

    def summed(scenario: str) -> Column:
        def formula(row: Row) -> str:
            names, values = (book["Charges"].cells(key, row, "") for key in ("scenario", "charge"))
            return values if values == "0" else f'SUMIF({names},"{scenario}",{values})'

        return Column(f"sbm_{scenario}", f"SBM {scenario}", "money", formula)

    def of_class(name: str) -> Column:
        return Column(
            name, name, "money", lambda row: f"MAX({book['DRC buckets'].total('charge', row, '', risk_class=name)},0)"
        )

    binding = 'IF({sbm_high}>=MAX({sbm_low},{sbm_medium}),"high",IF({sbm_medium}>={sbm_low},"medium","low"))'
    columns = (
        Column("netting_group", " / ".join(overview.figures["separate"])),
        *map(summed, SCENARIOS),
        Column("scenario", "Binding scenario", "text", binding),
        Column("sbm_before", "SBM", "money", "MAX({sbm_low},{sbm_medium},{sbm_high})"),
        *map(of_class, classes),
        Column("drc_before", "DRC", "money", "+".join(f"{{{name}}}" for name in classes) or "0"),
        Column("rrao_before", "RRAO", "money", lambda row: book["RRAO"].total("charge", row, "")),
        Column(
            "total", "Capital", "money", "capital_multiplier*(sbm_multiplier*{sbm_before}+{drc_before}+{rrao_before})"
        ),
    )
    note = "Each group is calculated alone, and capital is their sum. The other sheets have a Group column."
    book.sheets["Groups"] = Sheet("Groups", caption_of("capital_multiplier"), columns, rows, "capital_multiplier", note)
