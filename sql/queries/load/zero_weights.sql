-- The tables from source $1 on whose delta and vega rows, two or more, all state a weight of 0. A broken link is
-- saved as 0, and the standard has no such weight.
with weighted as (
    select
        r.source_id,
        r.source_row,
        k.risk_weight,
        {{ "coalesce(r.lake_rows::bigint, 1)" if is_netted else "1" }} as row_count
    from {{ rows }} as r
    inner join input_key as k on r.key_id = k.key_id
    where k.measure in ('delta', 'vega')

    union

    select
        source_id,
        source_row,
        risk_weight,
        1 as row_count
    from input_csr_sensitivity_record

    union

    select
        source_id,
        source_row,
        value as risk_weight,
        1 as row_count
    from input_parameter
    where parameter = 'girr_weight'
)

select
    'error' as level,
    'weights-all-zero' as code,
    'every row states a weight of 0, as broken links are saved; mend the weights, or remove them' as message,
    source_id,
    min(source_row) as source_row,
    (
        select min(c.column_name) from input_column as c
        where c.source_id = weighted.source_id and c.column_name in ('risk_weight', 'weight') and not c.is_label
    ) as column_name
from weighted
where source_id >= $1
group by source_id
having sum(row_count) > 1 and bool_and(risk_weight is not distinct from 0)
