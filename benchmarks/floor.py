"""The floor: DuckDB loads a book into a database file, nets it and self-joins, with no checks and no capital."""

import sys
from pathlib import Path

import duckdb

book, database = sys.argv[1:]
Path(database).unlink(missing_ok=True)
with duckdb.connect(database) as db:
    db.execute("set enable_progress_bar = false")
    reader = "read_parquet(?)" if book.endswith(".parquet") else "read_csv(?, types = {'bucket': 'varchar'})"
    db.execute(f"create table risk as from {reader}", [book])
    db.execute("""
        create table net as
        select risk_class, measure, bucket, name, curve, tenor, sum(amount) as amount from risk group by all
    """)
    db.execute("""
        select risk_class, measure, bucket, a.tenor, b.tenor, sum(a.amount * b.amount)
        from net as a inner join net as b using (risk_class, measure, bucket, name) group by all
    """).fetchall()
