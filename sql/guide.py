"""Put the list of steps in guide.toml into a table, which the view `guide` reads."""

from __future__ import annotations

import json
import tomllib

from frtb.base.database import Script, create_table, insert_rows

from . import FOLDER, steps

TABLE = "audit_guide_step"
_COMMENT = "Every step that a charge may have. It is internal: read it through guide. Grain: position."
_COLUMNS = """
    position integer, title varchar, sheet_rows varchar, measures varchar[], only_if varchar, meaning varchar,
    source varchar, sources varchar, "view" varchar, query varchar, definition varchar
"""


def store_guide(db: Script) -> None:
    listed = tomllib.loads((FOLDER / "guide.toml").read_text(encoding="utf-8"))["step"]
    create_table(db, TABLE, _COMMENT, _COLUMNS)
    rows = [
        (
            position,
            step["title"],
            step["rows"],
            step["of"],
            step.get("only"),
            step["caption"],
            step["source"],
            json.dumps(step.get("sources", {})),
            step["view"],
            step["query"],
            steps()[step["view"]].text,
        )
        for position, step in enumerate(listed, 1)
    ]
    insert_rows(db, TABLE, rows)
