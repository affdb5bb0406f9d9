-- Entries: what an amount is a risk to. One for each distinct key of a risk table, or two if it holds both sides of
-- curvature, and one for each workbook row. A key whose name is not looked up is classified as the first of its kind.
-- Grain: entry_id. Source: MAR21.8-14, MAR21.98, MAR22.9.
with named as (
    select
        key_id,
        kind_id,
        nullif(name, '') as name
    from input_key_record
    where name_spelling is null
)

select * exclude (key_id, name_suffix) from risk_classified

union all

select
    c.* exclude (key_id, name_suffix) replace ( -- noqa: RF02
        f.key_id + (c.entry_id - c.key_id) as entry_id,
        f.key_id + (c.entry_id - c.key_id) as given_entry_id,
        concat_ws(' ', f.name, c.name_suffix) as name,
        case when c.factor_name = '' then '' else concat_ws(' ', f.name, c.name_suffix) end as factor_name
    )
from named as f
inner join risk_classified as c on f.kind_id = c.key_id and f.key_id != c.key_id
