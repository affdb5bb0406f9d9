-- Curvature rows that stay, though some of the delta rows that they took are taken out.
select
    'warning' as level,
    'curvature-keeps-delta' as code,
    'the row stays, and its CVRs keep the delta of rows that are taken out; take it out too, and add it again'
        as message,
    o.source_id,
    o.source_row,
    null as column_name
from run.main.input_operand as o
anti join removed_row as x on o.row_id = x.row_id
where
    o.row_id in (
        select m.row_id
        from run.main.risk_delta_match as m
        semi join removed_row as d on m.delta_row_id = d.row_id
    )
