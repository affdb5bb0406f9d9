-- Each bucket's totals: the book's, less those obligors as they were, plus those obligors as they now are.
insert into drc_bucket_total by name
with obligors as (
    select
        *,
        1 as sign
    from drc_net_jtd
    union all by name
    select distinct
        b.* replace (s.portfolio as portfolio),
        -1 as sign
    from shared_position as s
    inner join {{ base }}.drc_net_jtd as b using (netting_group, risk_class, bucket, name, risk_weight)
    where b.portfolio = '(all)'
),

terms as (
    select
        portfolio,
        netting_group,
        risk_class,
        bucket,
        sign * net_long as net_long,
        sign * abs(net_short) as net_short,
        sign * risk_weight * net_long as weighted_long,
        sign * risk_weight * abs(net_short) as weighted_short
    from obligors
    union all by name
    select b.* replace (c.portfolio as portfolio)
    from own_charge as c
    inner join {{ base }}.drc_bucket_total as b using (netting_group, risk_class)
    where b.portfolio = '(all)'
)

select
    portfolio,
    netting_group,
    risk_class,
    bucket,
    exact_sum(net_long) as net_long,
    exact_sum(net_short) as net_short,
    exact_sum(weighted_long) as weighted_long,
    exact_sum(weighted_short) as weighted_short
from terms
group by all
