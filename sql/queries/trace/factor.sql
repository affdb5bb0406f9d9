-- The $most largest factors of each bucket in the JSON list $buckets, among those whose label starts with $prefix,
-- and whose name is one of $names if there are any.
with chosen as (
    select
        unnest(
            from_json($buckets, '[{"risk_class": "text", "measure": "text", "bucket": "text", "side": "text"}]'),
            recursive := true
        ) as chosen_bucket
),

factors as (
    select
        f.risk_class,
        f.measure,
        f.bucket,
        f.name,
        f.location,
        f.cell,
        concat_ws('/', nullif(f.name, ''), nullif(f.location, ''), nullif(c.cell_label, '')) as label,
        f.weighted_sensitivity as value
    from sbm_factor as f
    semi join chosen using (risk_class, measure, bucket)
    left join rule_cell as c using (risk_class, measure, cell)
    where f.portfolio = $portfolio

    union all by name

    select
        f.*,
        f.name as label,
        b.side,
        case when b.side = 'up' then f.cvr_up else f.cvr_down end as value
    from sbm_curvature_factor as f
    inner join chosen as b using (risk_class, measure, bucket)
    where f.portfolio = $portfolio

    union all by name

    select
        w.risk_class,
        'jtd' as measure,
        w.bucket,
        w.name,
        w.risk_weight,
        w.name as label,
        exact_sum(w.scaled_jtd) as value
    from drc_waterfall as w
    semi join chosen using (risk_class, bucket)
    where w.portfolio = $portfolio
    group by w.risk_class, w.bucket, w.name, w.risk_weight

    union all by name

    select
        r.risk_class,
        'notional' as measure,
        r.bucket,
        '' as name,
        'gross notional' as label,
        r.gross_notional as value
    from rrao_bucket as r
    semi join chosen using (risk_class, bucket)
    where r.portfolio = $portfolio
),

matching as (
    select * from factors
    where
        (length($prefix) = 0 or starts_with(lower(coalesce(nullif(label, ''), bucket)) || '/', lower($prefix) || '/'))
        and (len($names::varchar[]) = 0 or list_contains($names::varchar[], name))
),

buckets as (
    select
        risk_class,
        measure,
        bucket,
        count(*) as count,
        sum(value::decimal(38, 6)) as total
    from matching
    group by risk_class, measure, bucket
),

largest as (
    select
        f.* replace (coalesce(nullif(f.label, ''), f.bucket) as label),
        b.count,
        b.total
    from matching as f
    inner join buckets as b using (risk_class, measure, bucket)
    qualify row_number() over (
        partition by f.risk_class, f.measure, f.bucket order by abs(f.value) desc, f.label asc, f.risk_weight asc
    ) <= $most
),

waterfalls as (
    select
        w.risk_class,
        w.bucket,
        w.name,
        w.risk_weight,
        list(
            (w.seniority, w.long_carried_in, w.scaled_jtd, w.long_carried_out, w.net_short) order by w.seniority_rank
        ) as levels
    from drc_waterfall as w
    semi join largest using (risk_class, bucket, name, risk_weight)
    where w.portfolio = $portfolio
    group by w.risk_class, w.bucket, w.name, w.risk_weight
)

select
    f.*,
    d.levels
from largest as f
left join waterfalls as d using (risk_class, bucket, name, risk_weight)
order by abs(f.value) desc, f.label asc, f.risk_weight asc
