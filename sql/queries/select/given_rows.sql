-- The input rows with what they are a risk to. A row on an index stands once, with no bucket or rating.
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
),

records as not materialized (
    select
        rowid as row_id,
        key_id,
        maturity,
        by_value,
        netting_group
    from run.main.input_risk_record
),

input_rows as (
    select * rename (key_id as entry_id) from records

    union all by name

    -- The second side of a row that has both CVRs.
    select
        r.* exclude (key_id), -- noqa: RF02
        {{ downward_entry("r.key_id") }} as entry_id
    from records as r
    semi join run.main.input_key as k on r.key_id = k.key_id and k.measure = 'curvature'

    union all by name

    select
        row_id,
        entry_id,
        maturity,
        by_value,
        netting_group
    from run.main.risk_sheet_row
    -- A Bond row's part in curvature is no row of its own.
    where source_column != 'sensitivity' or measure = 'delta'
)

select
    a.* replace (coalesce(a.netting_group, '(all)') as netting_group),
    e.* exclude (entry_id), -- noqa: RF02
    s.file as source_file,
    coalesce(a.by_value, '(all)') as portfolio
from input_rows as a
inner join entries as e on a.entry_id = e.given_entry_id
inner join run.main.input_block as s
    on {{ in_source("a.row_id") }}
