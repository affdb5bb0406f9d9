-- The terms of every figure that a template asks for. A delta's sign is taken after netting by factor, within each
-- group. Gross jump-to-default is taken row by row, before maturity scaling; that a short is negative is our reading.
-- Grain: several rows for each risk_class, bucket and figure. Source: Regulation 2021/453 Annex II, DIS50.
with factors as (
    select
        risk_class,
        exact_sum(mapped_amount) as amount
    from sbm_tenor_mapping
    where portfolio = '(all)' and measure = 'delta'
    group by risk_class, netting_group, bucket, name, location, cell
),

deltas as (
    select
        risk_class,
        case when amount > 0 then 'delta_positive' else 'delta_negative' end as figure,
        exact_sum(amount) as value
    from factors
    group by all
),

charges as (
    select
        risk_class,
        measure,
        unnest(['low', 'medium', 'high']) as scenario,
        unnest([low, medium, high]) as value
    from capital_charge
    where portfolio = '(all)' and measure in ('delta', 'vega', 'curvature')
),

add_ons as (
    select
        b.risk_class,
        -- The templates have two rows, so a bucket that a user's rulebook adds is among the other residual risks.
        case when b.bucket = 'exotic' then 'exotic' else 'other' end as bucket,
        b.gross_notional,
        b.charge * m.capital_multiplier as requirement
    from rrao_bucket as b
    inner join capital_multiplier as m using (portfolio, netting_group)
    where b.portfolio = '(all)'
)

select
    risk_class,
    null::varchar as bucket,
    unnest([figure, 'delta_net']) as figure,
    value
from deltas

union all by name

select
    risk_class,
    unnest([scenario || '_' || measure, scenario || '_sum']) as figure,
    value
from charges

union all by name

select
    risk_class,
    case when amount * coalesce(adjustment_factor, 1) > 0 then 'jtd_long' else 'jtd_short' end as figure,
    exact_sum(amount * fx_rate * coalesce(index_weight, 1) * coalesce(adjustment_factor, 1)) as value
from risk_row
where measure = 'jtd'
group by all

union all by name

select
    risk_class,
    bucket,
    unnest(['gross_notional', 'requirement']) as figure,
    unnest([gross_notional, requirement]) as value
from add_ons

union all by name

select
    risk_class,
    'requirement' as figure,
    requirement as value
from capital_requirement
where portfolio = '(all)' and measure != 'notional'

union all by name

select
    'rwa' as figure,
    rwa_multiplier * total as value
from capital_multiplier
where portfolio = '(all)'
