-- The input rows with the columns of risk_row. A row on an index stands once, with no bucket or rating.
with entries as (
    select * from run.main.risk_entry
    where index_weight is null
    union all by name
    select distinct
        given_entry_id,
        risk_class,
        measure,
        charge_measure,
        index_name as name,
        index_name,
        curve,
        location,
        tenor,
        seniority,
        risk_weight,
        amount_currency
    from run.main.risk_entry
    where index_weight is not null
)

select
    a.*,
    e.* exclude (entry_id), -- noqa: RF02
    s.file as source_file,
    coalesce(a.by_value, '(all)') as portfolio
from run.main.risk_amount as a
inner join entries as e on a.entry_id = e.given_entry_id
inner join run.main.input_block as s
    on greatest(a.row_id, -1) >> 10 = s.block and a.row_id between s.first_row_id and s.last_row_id
-- A Bond row's part in curvature is no row of its own.
where not (a.source_column = 'sensitivity' and e.measure != 'delta')
