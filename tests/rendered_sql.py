"""Write every SQL template out as rendered, for sqlfluff: python tests/rendered_sql.py FOLDER"""

import re
import sys
from pathlib import Path
from types import SimpleNamespace as Like

from frtb import sql
from frtb.loaders.values import kinds

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
texts = {name: step.text for name, step in sql.steps().items()}

# Stand-ins for what the callers render into a query: first those that most queries share.
given = dict.fromkeys(("number", "source_id", "level", "first", "least_length", "measure"), 1)
given |= dict.fromkeys(("levels", "count", "width", "batch_size"), 2)
given |= dict.fromkeys(("totals", "uses", "keys", "spelled", "rows", "view", "dropped", "source", "origins"), "given")
given |= dict.fromkeys(("texts", "findings", "keyed", "cells", "sides", "earlier_sides"), "select * from given")
given |= dict.fromkeys(("words", "needed", "headed", "labelled", "unworded", "tenors"), (0, 1))
given |= dict.fromkeys(("is_readable", "within", "is_blank", "is_ordinary"), "true")
given |= dict.fromkeys(("is_netted", "has_removals", "has_tranches", "is_renumbered", "is_listed", "has_desks"), True)
given |= dict.fromkeys(
    ("is_filtered", "new_ids", "has_last_totals", "is_keyed", "may_have_remarks", "has_exemptions"), True
)
given |= dict.fromkeys(("is_whole", "is_format_1", "is_id"), False)
given |= {"step": "risk_net", "table": "input_holding", "base": "run.main", "run": "run", "database": ""}
given |= {
    "sources": [1],
    "column": "side",
    "columns": "r.c0",
    "split": "by_value",
    "value": "bucket",
    "risk_class": "CSR_SC",
}
given |= {
    "total_label": "total",
    "most": 1e17,
    "row_ids": "(1, 2)",
    "entry_ids": "(1, 2)",
    "shapes": [(0,), (0, 1)],
    "currency": "USD",
    "flag": "fx",
}
given |= {"names": ["ticket", "remarks"], "tables": ["input_holding"], "numbers": ["tenor"], "stand_ins": ["issuer"]}
given |= {"files": dict.fromkeys(("input_fx_rate", "input_issuer", "input_constituent", "input_parameter"), "given")}

rows = Like(view="given", table_id="t.source_id", first_id=1, header=Like(layout=Like(table="input_risk_record")))
operand = Like(name="delta", read_on="measure = 'curvature'")
own = {
    "row_for_each_id": {"id_columns": {0: False, 1: True}},
    "sides": {"run": "run.main."},
    "row_figures": {"tables": {"input_trade": ["key_id", "by_value"]}, "cleared": ["by_value"]},
    "typed_keys": {"bucket": "k.given_bucket", "rating": "k.given_rating"},
    "cell_faults": {"blanks": {"row": "blank"}, "column": ""},
    "clean_rows": {
        "rows": rows,
        "relation": Like(query="select * from given", has_source_row=True),
        "keys": [0, 1],
        "texts": [0],
        "labels": [4],
    }
    | {"key_id": "hash(t.c0)", "amount": "t.c2::double", "maturity": "t.c3", "carried": ["t.c4 as desk"]}
    | {"as_text": "{}::varchar".format, "formats": ["%d.%m.%Y"], "earliest": "1950-01-01"},
    "key_texts": {"keys": [0, 1]},
    "unclean_rows": {"keys": [0, 1]},
    "key_shapes": {"words": ["bucket"]},
    "keys": {"words": ["bucket"]},
    "ladder_findings": {"positions": {"tenor": 2, "amount": 3}},
    "ladder_rows": {"headings": "given", "values": ["c0", "c1"]},
    "operand_texts": {"operands": [operand], "positions": {"delta": 0}, "labels": ["delta_input"]},
    "suspect_rows": {"decimals": 0, "trade": "trade", "run_rows": "given"},
    "row_contents": {"labels": ["a"], "operands": ["b"], "own": {"c": "DOUBLE"}, "amount": "c", "decimals": 0},
    "netted_rows": {"keys": ["c0", "maturity"], "operands": [4]},
    "misread_by_spark": {"keys": ["c0"]},
    "plain_feed": {"title": "title"},
    "identical_rows": {"columns": "t.c0"},
    "sheet_rows": {"columns": "t.c0"},
    "settled_constituents": {"numbers": "basel"},
    "subtotals": {"figures": ["t.amount"], "main": 0, "row_count": "count(*)"},
    "texts_to_parse": {"rows": rows, "columns": [(0, kinds.DECIMAL)]},
    "verdicts": {"names": [0]},
    "written_rows": {"path": "'rows.csv'", "most": 100},
}
for path in sql.FOLDER.glob("queries/**/*.sql"):
    name = path.relative_to(sql.FOLDER).with_suffix("").as_posix()
    texts[name.replace("/", "-")] = sql.query(name, **given | own.get(path.stem, {}))
columns = {"keys": [0, 1], "measure": 1, "maturity": 2, "amount": 3, "most": 1e17, "rows": "given", "is_exact": False}
columns |= {"texts": {0: "trim(c0)"}, "operands": {4: "trim(c4)"}, "needs_operands": "c3 is null", "is_comma": True}
columns |= {"spark_input": Like(has_files=True, is_text=True, types=["string"] * 2)}
texts["net_rows"] = "-- sqlfluff:dialect:sparksql\n" + sql.query("spark/net_rows", **columns)
texts["input_tables"] = (sql.FOLDER / "input_tables.sql").read_text(encoding="utf-8")
for name, text in texts.items():
    # sqlfluff cannot read DuckDB's named parameters, so each stands as a text.
    (folder / f"{name}.sql").write_text(re.sub(r"\$(\w+)", r"'\1'", text.rstrip()) + "\n", encoding="utf-8")
