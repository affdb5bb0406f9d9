-- Entries whose name, bucket or curvature sides deserve a second look. Where subject is set, only its first row is
-- reported.
-- Grain: code, entry_id. Source: MAR21.5, MAR21.14, MAR21.52, MAR22.19.
-- Stored: so that it runs beside the calculation, not after it.
with split_names as (
    select
        e.risk_class,
        e.name,
        min(e.bucket) as one_bucket,
        max(e.bucket) as another_bucket
    from risk_entry as e
    -- A single name belongs to many indices, and those are the correlation trading portfolio's buckets.
    where e.factor_name != '' and e.risk_class not in ('GIRR', 'DRC_SC') and e.is_covered is null
    group by e.risk_class, e.name
    having min(e.bucket) != max(e.bucket)
),

obligors as (
    select distinct
        entry_id,
        risk_class,
        bucket,
        name,
        risk_weight
    from drc_position
    where portfolio = '(all)'
),

split_weights as (
    select
        risk_class,
        bucket,
        name,
        min(risk_weight) as lowest,
        max(risk_weight) as highest
    from obligors
    group by risk_class, bucket, name
    having min(risk_weight) != max(risk_weight)
)

select
    'warning' as level,
    'issuer-in-two-buckets' as code,
    e.entry_id,
    'bucket' as column_name,
    concat_ws(' ', e.risk_class, e.bucket, e.name) as subject,
    printf(
        '"%s" is in %s buckets %s and %s; it nets within each only',
        e.name, e.risk_class, s.one_bucket, s.another_bucket
    ) as message
from risk_entry as e
inner join split_names as s using (risk_class, name)

union all

select
    'warning' as level,
    'issuer-with-two-weights' as code,
    e.entry_id,
    'risk_weight' as column_name,
    concat_ws(' ', e.risk_class, e.bucket, e.name, e.risk_weight) as subject,
    printf('"%s" has default risk weights %g and %g; it nets within each only. ', e.name, s.lowest, s.highest)
    || 'To net them, give it one rating' as message
from obligors as e
inner join split_weights as s using (risk_class, bucket, name)

union all

select
    'warning' as level,
    'one-sided-curvature' as code,
    e.entry_id,
    'measure' as column_name,
    concat_ws(' ', f.risk_class, f.bucket, f.name) as subject,
    printf(
        '%s has %s only; the other side is taken as 0',
        concat_ws(' ', f.risk_class, f.bucket, nullif(f.name, '')), e.measure
    ) as message
from sbm_curvature_factor as f
inner join risk_entry as e
    on f.risk_class = e.risk_class and f.measure = e.charge_measure and f.bucket = e.bucket and f.name = e.factor_name
where f.portfolio = '(all)' and (f.amount_up is null or f.amount_down is null) and not e.is_left_out

union all

select
    'warning' as level,
    case when x.curve is null then 'fx-reporting-currency' else 'no-such-factor' end as code,
    e.entry_id,
    case when x.curve is null then 'bucket' else 'curve' end as column_name,
    null as subject,
    coalesce(
        concat_ws(' ', e.risk_class, e.curve, 'has no', x.measure) || ' (' || x.paragraph || ')',
        e.bucket || ' is the reporting currency, which has no FX ' || e.charge_measure
    ) || '; the row is left out' as message
from risk_entry as e
left join rule_exclusion as x on e.risk_class = x.risk_class and e.charge_measure = x.measure and e.curve = x.curve
where e.is_left_out

