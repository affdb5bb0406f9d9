-- Indices that are kept whole against the rules: too narrow, or split for delta but not for curvature.
-- Grain: code, entry_id. Source: MAR21.31-35.
-- Stored: so that a run with no index does not plan it. Only with: input_constituent.
with tests as (
    select
        max(value) filter (where test = 'least_names') as least_names,
        max(value) filter (where test = 'largest_weight') as largest_weight,
        max(value) filter (where test = 'top_share') as top_share,
        max(value) filter (where test = 'top_weight') as top_weight
    from rule_index_test
),

indices as (
    select
        index_spelling,
        count(*) as name_count,
        list(weight order by weight desc) as weights
    from input_constituent
    group by index_spelling
),

narrow as (
    select
        i.index_spelling,
        case
            when i.name_count < t.least_names then printf('it has only %d names', i.name_count)
            when i.weights[1] > t.largest_weight then printf('one name weighs %g', i.weights[1])
            when list_sum(i.weights[1:ceil(round(t.top_share * i.name_count, 9))::integer]) >= t.top_weight - 1e-12
                then printf('its largest names weigh %g or more', t.top_weight)
        end as reason
    from indices as i
    cross join tests as t
),

whole as (
    select
        e.*,
        n.reason,
        n.index_spelling
    from risk_entry as e
    inner join input_key as k on e.entry_id = k.key_id
    inner join narrow as n on k.name_spelling = n.index_spelling
),

split as (
    select * from input_key
    where measure = 'delta' and bucket is null
)

select
    'warning' as level,
    'index-kept-whole' as code,
    entry_id,
    'bucket' as column_name,
    risk_class || name as subject,
    printf('"%s" is kept whole, but %s; leave its bucket blank to look through it (MAR21.31)', name, reason) as message
from whole
where measure = 'delta' and risk_class in ('EQ', 'CSR_NS') and reason is not null

union all

select
    'warning' as level,
    'index-curvature' as code,
    w.entry_id,
    'name' as column_name,
    w.risk_class || w.name as subject,
    printf('"%s" is split for delta but whole for curvature; treat the two alike (MAR21.34)', w.name) as message
from whole as w
semi join split on w.risk_class = split.risk_class and w.index_spelling = split.name_spelling
where w.charge_measure = 'curvature'
