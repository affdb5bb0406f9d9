-- The keys of the risk tables, with each index replaced by its constituents. Delta is split where the row states no
-- bucket, and default risk always. An option's vega and curvature cannot be split by weight.
-- Grain: entry_id. Source: MAR21.31-35, MAR22.5.
with judged as not materialized (
    select
        *,
        coalesce(name_spelling in (select c.index_spelling from input_constituent as c), false) and (
            risk_class = 'DRC_NS' or (measure = 'delta' and bucket is null and risk_class in ('CSR_NS', 'EQ', 'COMM'))
        ) as is_split
    from input_key
),

-- A bond fund may hold one name several times.
members as (
    select
        source_id,
        source_row,
        index_name,
        index_spelling,
        name,
        name_spelling,
        weight,
        bucket,
        numbering,
        rating,
        row_number() over (partition by index_spelling, name_spelling order by source_id, source_row, weight) as copy
    from input_constituent
)

select
    key_id as entry_id,
    * exclude (is_split)
from judged
where not is_split

union all by name

select
    (md5_number_lower(concat_ws(' ', k.key_id, c.name_spelling, nullif(c.copy, 1))) >> 2)::bigint * 2 as entry_id,
    k.* exclude (is_split, name, name_spelling, bucket, numbering, rating), -- noqa: RF02
    c.name,
    c.name_spelling,
    case when k.risk_class != 'DRC_NS' then c.bucket end as bucket,
    case when k.risk_class != 'DRC_NS' then c.numbering end as numbering,
    c.rating,
    c.index_name,
    c.weight as index_weight,
    concat_ws(', ', s.file, 'sheet ' || s.sheet, coalesce(w.letter, 'row ') || c.source_row) as index_source
from judged as k
inner join members as c on k.name_spelling = c.index_spelling
left join input_source as s on c.source_id = s.source_id
left join input_column as w on c.source_id = w.source_id and w.column_name = 'weight' and s.sheet is not null
where k.is_split
