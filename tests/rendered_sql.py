"""Write every SQL template out as rendered, for sqlfluff: python tests/rendered_sql.py FOLDER"""

import re
import sys
from pathlib import Path

from frtb import sql
from frtb.loaders.formats.tables import Relation
from frtb.loaders.plain_rows import Rows

folder = Path(sys.argv[1])
folder.mkdir(parents=True, exist_ok=True)
texts = {name: step.text for name, step in sql.steps().items()}
# Stand-ins for what the callers render into a query.
given = {
    "rows_per_sheet": 1,
    "number": 1,
    "is_netted": True,
    "step": "risk_net",
    "column": "side",
    "columns": "r.c0",
    "first": 0,
    "database": "",
    "table": "input_holding",
    "split": "by_value",
    "value": "bucket",
    "level": 1,
    "levels": 2,
}
given |= {"base": "run.main", "is_whole": False, "has_removals": True, "has_tranches": True, "is_format_1": False}
given |= {
    "rows": "compared",
    "source_id": 1,
    "is_readable": "true",
    "words": [0, 1],
    "headed": [0, 1, 2],
    "needed": [0, 1],
}
given |= {"total_label": "total"} | dict.fromkeys(("texts", "findings", "keyed"), "select * from given")
wanted = Rows(Relation("select * from given", (), has_source_row=True), [0, 1], ["t.c4 as desk"], 1)
given |= {"wanted": wanted, "key_id": "hash(t.c0)", "amount": "t.c2::double", "maturity": "t.c3", "most": 1e17}
given |= {"as_text": "{}::varchar".format, "formats": ["%d.%m.%Y"], "earliest": "1950-01-01", "no_date": "no date"}
given |= {"is_blank": "false", "is_renumbered": True, "is_listed": True, "risk_class": "CSR_SC"}
given |= {
    "row_ids": "(1, 2)",
    "batch_size": 9,
    "is_id": False,
    "spelled": "given",
    "count": 2,
    "shapes": [(0,), (0, 1)],
}
given |= dict.fromkeys(("totals", "uses", "keys"), "given")
given |= {"files": dict.fromkeys(("input_fx_rate", "input_issuer", "input_constituent", "input_parameter"), "given")}
for path in sql.FOLDER.glob("queries/**/*.sql"):
    name = path.relative_to(sql.FOLDER).with_suffix("").as_posix()
    texts[name.replace("/", "-")] = sql.query(name, **given)
columns = {"keys": ["c0", "c1"], "measure": "c1", "maturity": "c2", "most": 1e17, "rows": "lake"}
texts["net_rows"] = "-- sqlfluff:dialect:sparksql\n" + sql.query("spark/net_rows", **columns)
for name, text in texts.items():
    # sqlfluff cannot read DuckDB's named parameters, so each stands as a text.
    (folder / f"{name}.sql").write_text(re.sub(r"\$(\w+)", r"'\1'", text.rstrip()) + "\n", encoding="utf-8")
