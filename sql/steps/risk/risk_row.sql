-- Every input amount with its file and cell, what it is a risk to, and the effective amount that enters capital.
-- A row on an index stands once for each constituent.
-- Grain: row_id, entry_id. Source: MAR21.4, MAR22.15, MAR23.8.
with placed as (
    select
        a.* replace ({{ row_in_source("a.source_row", "a.row_id") }} as source_row),
        s.source_id,
        s.file as source_file,
        s.sheet as source_sheet
    from risk_amount as a
    inner join input_block as s
        on {{ in_source("a.row_id") }}
)

select
    p.source_file,
    p.source_sheet,
    c.letter || p.source_row as source_cell,
    p.row_id,
    e.entry_id,
    p.source_id,
    p.source_row,
    coalesce(e.grid_column, p.source_column) as source_column,
    p.by_value,
    p.netting_group,
    p.maturity,
    p.amount,
    p.years_left,
    e.* exclude (entry_id, grid_column), -- noqa: RF02
    p.fx_rate,
    p.year_fraction,
    p.effective_amount * coalesce(e.index_weight, 1) as effective_amount,
    coalesce(p.by_value, '(all)') as portfolio,
    p.unit_divisor,
    p.volatility,
    p.cross_divisor,
    p.standard_amount,
    p.adjustment_line,
    p.adjustment_factor
from placed as p
inner join risk_entry as e on p.entry_id = e.given_entry_id
left join input_column as c on p.source_id = c.source_id and coalesce(e.grid_column, p.source_column) = c.column_name
