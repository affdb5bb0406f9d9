"""The order in which steps are calculated."""

from types import SimpleNamespace

from frtb.base.connection import connect
from frtb.store.workers import for_each_step


def test_a_step_behind_views_does_not_wait_for_steps_that_matter_less():
    reads = {"risk": (), "audit": ("risk",), "view": ("risk",), "other_view": ("view",), "sbm": ("other_view",)}
    steps = [SimpleNamespace(name=name, reads=each) for name, each in reads.items()]
    with connect(settings={"threads": "1"}) as db:
        db.execute("create table done (name varchar)")
        for_each_step(db, steps, {name: f"insert into done values ('{name}')" for name in ("risk", "audit", "sbm")})
        assert db.execute("from done order by rowid").fetchall() == [("risk",), ("sbm",), ("audit",)]
