-- Each net jump-to-default amount under the name within which it nets. Only the same tranche nets, so where one name
-- has several pairs of points, they become part of the name. In the correlation trading portfolio a row without points
-- is no tranche, and so nets with none. Where a senior and a non-senior tranche would still meet, the seniority becomes
-- part of the name too.
-- Grain: portfolio, netting_group, entry_id. Source: MAR22.19, MAR22.29, MAR22.39.
with positions as (
    select
        n.portfolio,
        n.netting_group,
        e.*,
        coalesce(e.points, case when c.has_rating_weight then '' end) as tranche,
        c.has_seniority,
        n.amount
    from risk_net as n
    inner join drc_entry as e on n.entry_id = e.entry_id
    left join rule_drc_class as c on e.risk_class = c.risk_class
),

split_names as (
    select
        portfolio,
        netting_group,
        risk_class,
        bucket,
        name,
        true as is_split
    from positions
    where not has_seniority
    group by all
    having min(tranche) != max(tranche)
),

named as (
    select p.* replace (concat_ws(' ', p.name, case when s.is_split then p.points end) as name)
    from positions as p
    left join split_names as s using (portfolio, netting_group, risk_class, bucket, name)
),

mixed_names as (
    select
        portfolio,
        netting_group,
        risk_class,
        bucket,
        name,
        risk_weight,
        true as is_mixed,
        max(seniority) filter (where points is not null) as seniority_of_points
    from named
    where not has_seniority
    group by all
    having min(seniority) != max(seniority)
)

select
    p.portfolio,
    p.netting_group,
    p.entry_id,
    p.risk_class,
    p.bucket,
    case
        when m.is_mixed is null then p.name
        when p.points is null then concat_ws(' ', p.name, p.seniority)
        else concat_ws(' ', p.name, coalesce(p.seniority, m.seniority_of_points))
    end as name,
    p.risk_weight,
    p.weight_source,
    p.seniority,
    p.seniority_rank,
    p.amount
from named as p
left join mixed_names as m using (portfolio, netting_group, risk_class, bucket, name, risk_weight)
