-- Entries whose weight deserves a second look. Where subject is set, only its first row is reported.
-- Grain: code, entry_id. Source: MAR21.4(3), MAR22.24, MAR22.34.
-- Stored: so that it runs beside the calculation, not after it.
with stated as (
    select
        m.entry_id,
        m.stated_weight,
        w.rule_weight
    from sbm_tenor_mapping as m
    inner join sbm_rule_weight as w
        on
            {{ weight_of("m") }}
    where m.portfolio = '(all)' and m.stated_weight is not null

    union all

    select
        entry_id,
        stated_weight,
        rule_weight
    from drc_entry
    where stated_weight is not null
),

mixed_factors as (
    select * from sbm_factor
    where portfolio = '(all)' and highest_weight - lowest_weight > 1e-12
)

select
    'warning' as level,
    'weight-differs' as code,
    entry_id,
    'risk_weight' as column_name,
    null as subject,
    printf('the stated weight %g is used; the rulebook has %g', min(stated_weight), min(rule_weight)) as message
from stated
where abs(stated_weight - rule_weight) > 1e-12
group by entry_id

union all

select distinct
    'warning' as level,
    'factor-with-two-weights' as code,
    m.entry_id,
    'risk_weight' as column_name,
    concat_ws(' ', f.risk_class, f.measure, f.bucket, f.name) as subject,
    printf(
        'a factor of %s has weights from %g to %g; each row is weighted as stated, then netted',
        concat_ws(' ', f.risk_class, f.measure, f.bucket, nullif(f.name, '')), f.lowest_weight, f.highest_weight
    ) as message
from mixed_factors as f
inner join sbm_tenor_mapping as m using (portfolio, netting_group, risk_class, measure, bucket, name, location, cell)

union all

select
    'warning' as level,
    'weight-above-one' as code,
    entry_id,
    'risk_weight' as column_name,
    null as subject,
    printf('the weight %g is used as given; is it a banking-book weight not yet multiplied by 8%%?', risk_weight)
        as message
from risk_entry
where measure = 'jtd' and risk_weight > 1

union all

select
    'note' as level,
    'weight-ignored' as code,
    entry_id,
    'risk_weight' as column_name,
    null as subject,
    'a stated weight plays no part in ' || risk_class || ' ' || measure as message
from risk_entry
where charge_measure in ('curvature', 'notional') and risk_weight is not null
