-- The $most largest buckets of each desk, in the scenario that binds for it.
with buckets as (
    select
        b.portfolio,
        b.risk_class,
        b.measure,
        b.bucket,
        b.k_b as value
    from sbm_bucket as b
    inner join capital_scenario using (portfolio, netting_group, scenario)

    union all

    select
        portfolio,
        risk_class,
        'jtd' as measure,
        bucket,
        charge as value
    from drc_bucket
),

totals as (
    select
        portfolio,
        risk_class,
        measure,
        bucket,
        exact_sum(value) as value
    from buckets
    where portfolio != '(all)'
    group by portfolio, risk_class, measure, bucket
)

select * from totals
qualify
    row_number() over (partition by portfolio order by value desc, risk_class asc, measure asc, bucket asc) <= $most
order by value desc, risk_class asc, measure asc, bucket asc
