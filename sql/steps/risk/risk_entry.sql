-- Entries: what an amount is a risk to. One for each distinct key of a risk table, or two if it holds both sides of
-- curvature, and one for each workbook row. A key whose name is not looked up is classified as the first of its kind.
-- Grain: entry_id. Source: MAR21.8-14, MAR21.98, MAR22.9.
with followers as (
    select
        c.* replace (
            k.key_id + (c.entry_id - c.key_id) as entry_id,
            k.key_id + (c.entry_id - c.key_id) as given_entry_id,
            case when c.name_suffix is null then k.name else concat_ws(' ', nullif(k.name, ''), c.name_suffix) end
                as name
        )
    from input_key_record as k
    inner join risk_classified as c on k.kind_id = c.key_id and k.key_id != c.key_id
    where k.name_spelling is null
)

select * exclude (key_id, name_suffix) from risk_classified

union all

select * exclude (key_id, name_suffix) replace (case when factor_name = '' then '' else name end as factor_name)
from followers
