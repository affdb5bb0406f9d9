-- Curvature rows that stay, though some of the delta rows that they took are taken out.
select
    'the row stays, and its CVRs keep the delta of rows that are taken out; take it out too, and add it again'
        as message,
    s.file,
    s.sheet,
    o.source_row
from run.main.input_operand as o
inner join run.main.input_source as s on o.source_id = s.source_id
anti join removed_row as x on o.row_id = x.row_id
where
    o.row_id in (
        select m.row_id
        from run.main.risk_delta_match as m
        semi join removed_row as d on m.delta_row_id = d.row_id
    )
