-- The currencies whose delta weight is divided in this run, and by what.
-- Grain: risk_class, currency. Source: MAR21.44, MAR21.88.
-- Stored: every reader of the weights would plan it anew.
with listed as (
    select
        r.risk_class,
        case when r.currency = 'reporting' then p.reporting_currency else r.currency end as currency,
        p.relief_divisor,
        r.source,
        case r.risk_class
            when 'GIRR' then p.girr_sqrt2
            when 'FX' then p.fx_sqrt2 and bool_or(r.currency = p.reporting_currency) over (partition by r.risk_class)
        end as applies
    from rule_currency_relief as r
    cross join rule_parameter as p

    union all

    select
        c.risk_class,
        case when c.currency_a = p.reporting_currency then c.currency_b else c.currency_a end as currency,
        p.relief_divisor,
        c.source,
        case c.risk_class when 'GIRR' then p.girr_sqrt2 when 'FX' then p.fx_sqrt2 end as applies
    from rule_currency_pair as c
    cross join rule_parameter as p
    where c.has_relief and p.reporting_currency in (c.currency_a, c.currency_b)
)

select
    risk_class,
    currency,
    relief_divisor,
    min(source) as source
from listed
where applies
group by risk_class, currency, relief_divisor
