"""No key and no seal rests on DuckDB's hash(), which collides on ordinary names."""

import hashlib
import struct

import duckdb
import pandas as pd
import pytest
from books import RISK, exactly, run, table

import frtb
from frtb.base.digests import table_digests
from frtb.loaders.pipeline import fast
from frtb.loaders.tables import risk

NAMES = [f"CLO {year} Class {letter}" for year in range(2010, 2040) for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"]


@pytest.mark.slow
def test_names_and_labels_whose_hashes_collide_stay_apart():
    assert duckdb.execute("select count(distinct hash(n)) from unnest(?) as t(n)", [NAMES]).fetchall()[0][0] < len(
        NAMES
    )
    book = pd.DataFrame({"risk_class": "CSR_SNC", "measure": "delta", "bucket": 1, "name": NAMES, "tenor": 5})
    # Weight 0.9%, and 40% between tranches, which the high scenario makes 50%.
    count = len(NAMES)
    assert run(book.assign(amount=1000)).total == exactly(9 * (count + 0.5 * count * (count - 1)) ** 0.5)
    pools = book.assign(risk_class="DRC_SNC", measure="jtd", bucket=NAMES, name="A", risk_weight=0.1, amount=10)
    assert set(run(pools).sql("from drc_bucket").bucket) == set(NAMES)


def test_the_one_pass_notices_keys_that_share_an_id(monkeypatch):
    monkeypatch.setattr(fast, "_KEY_TEXTS", ())
    book = table(RISK, "CSR_SNC,delta,1,A,5,1000", "CSR_SNC,delta,1,B,5,1000")
    # Weight 0.9%, and 50% between tranches in the high scenario.
    assert run(book).total == exactly(9 * 3**0.5)


@pytest.mark.slow
@pytest.mark.parametrize("padding", range(8))
def test_names_whose_hashes_collide_still_take_the_one_pass(monkeypatch, padding):
    monkeypatch.setattr(risk, "through_stages", None)
    book = table(RISK, *(f"CSR_SNC,delta,1,{'x' * padding}{name},5,1000" for name in NAMES))
    assert len(run(book).sql("from sbm_factor")) == len(NAMES)


def test_a_nul_in_a_name_shifts_no_other_column():
    book = pd.DataFrame({"risk_class": "CSR_SNC", "measure": "delta", "name": ["A\0002"], "bucket": "1", "tenor": "5"})
    result = run(book.assign(amount=1000))
    assert result.sql("select name, bucket, tenor from input_risk").to_numpy().tolist() == [["A2", "1", 5]]


@pytest.mark.parametrize("size", [1, 300_000])
@pytest.mark.slow
def test_verify_notices_a_name_changed_for_one_with_the_same_hash(tmp_path, size):
    book = pd.DataFrame({"risk_class": "FX", "measure": "delta", "bucket": "PLN", "amount": range(size)})
    result = run(book.assign(trade="CLO 2020 Class E"), out=tmp_path, report=False)
    assert result.verify() == []
    with duckdb.connect(tmp_path / "run.duckdb") as db:
        db.execute("update input_risk_record set trade = 'CLO 2029 Class Z' where amount = ?", [size - 1])
    (fault,) = frtb.open(tmp_path).verify()
    assert "input_risk_record has been altered" in fault.message


def test_a_large_table_s_digest_is_the_sha256_of_its_columns_bytes():
    """Worked out here without DuckDB, so that no release of it can change what a stored seal means."""
    count = 1_000_000
    names = [None if n % 7 == 0 else "é" * (n % 3) for n in range(count)]
    amounts = [None if n % 5 == 0 else n / 4 for n in range(count)]
    parts = [
        struct.pack(f"<{count}i", *(-1 if name is None else len(name.encode()) for name in names)),
        "".join(filter(None, names)).encode(),
        bytes(amount is None for amount in amounts),
        struct.pack(f"<{count}d", *(amount or 0 for amount in amounts)),
        struct.pack(f"<{count}q", *range(count)),
    ]
    listed = [("name", "VARCHAR"), ("amount", "DOUBLE"), ("n", "BIGINT"), ("blank", "DATE")]
    listed += [count - names.count(None), count - amounts.count(None), count, 0]
    listed += [hashlib.sha256(part).hexdigest() for part in parts]
    with duckdb.connect() as db:
        db.execute(f"""
            create table t as select case when n % 7 > 0 then repeat('é', n % 3) end as name,
                case when n % 5 > 0 then n / 4 end as amount, n, null::date as blank
            from range({count}) as r(n)
        """)
        assert table_digests(db, ["t"], "main") == {"t": (count, hashlib.sha256(repr(listed).encode()).hexdigest())}
