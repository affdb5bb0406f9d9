-- Remove the limits of the portfolios that lose a row to --where.
delete from input_limit
where portfolio in (
    select m.portfolio
    from {{ rows }} as r
    semi join dropped_row as d on r.row_id = d.row_id
    inner join {{ run }}.main.risk_membership as m on r.by_value is not distinct from m.by_value
)
