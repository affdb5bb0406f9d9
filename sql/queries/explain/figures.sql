-- Every charge, and every bucket's K_b or charge, in the three scenarios and added over any groups.
with buckets as (
    select
        portfolio,
        risk_class,
        measure,
        bucket,
        scenario,
        k_b as value
    from sbm_bucket
    {%- for step, measure in (("drc_bucket", "jtd"), ("rrao_bucket", "notional")) %}

    union all

    select
        portfolio,
        risk_class,
        '{{ measure }}' as measure,
        bucket,
        unnest(['low', 'medium', 'high']) as scenario,
        charge as value
    from {{ step }}
    {%- endfor %}
)

select
    portfolio,
    risk_class,
    measure,
    null::varchar as bucket,
    low,
    medium,
    high,
    position
from capital_charge

union all by name

select
    portfolio,
    risk_class,
    measure,
    bucket,
    {%- for scenario in ("low", "medium", "high") %}
    exact_sum(case when scenario = '{{ scenario }}' then value end) as {{ scenario }}{{ "," if not loop.last }}
    {%- endfor %}
from buckets
group by portfolio, risk_class, measure, bucket
order by portfolio, position, risk_class, measure, bucket
