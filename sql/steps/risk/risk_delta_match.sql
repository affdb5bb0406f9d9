-- The delta rows that each curvature row with a blank delta takes: those of its trade, class and issuer or name, or for
-- GIRR and FX its onshore currency, within one date, desk and group. Factors that have no curvature are not taken.
-- Where a trade has a curvature row for each of an issuer's ids, each takes the delta rows of its own id.
-- Grain: row_id, delta_row_id. Source: MAR21.5(2), MAR21.9(3), MAR21.99.
with trade_rows as (
    select
        t.*,
        k.risk_class,
        k.measure,
        case when k.numbering = 'currency' then k.bucket else k.name end as given_name,
        case
            when k.numbering = 'currency' then coalesce(nullif(c.variant_of, ''), k.bucket)
            else coalesce(i.issuer_spelling, k.name)
        end as underlying
    from input_trade as t
    inner join input_key as k on t.key_id = k.key_id
    anti join rule_exclusion as x on k.risk_class = x.risk_class and x.measure = 'curvature' and k.curve = x.curve
    left join rule_currency as c on k.bucket = c.currency
    left join risk_issuer_name as i on k.name_spelling = i.name_spelling and k.risk_class in ('CSR_NS', 'CSR_SC', 'EQ')
)

select
    c.row_id,
    d.row_id as delta_row_id,
    d.key_id as delta_key_id,
    c.trade
from trade_rows as c
inner join trade_rows as d using (trade, risk_class, underlying)
where
    c.measure = 'curvature' and d.measure = 'delta' and c.day is not distinct from d.day
    and c.by_value is not distinct from d.by_value and c.netting_group is not distinct from d.netting_group
qualify c.given_name = d.given_name or not bool_or(c.given_name = d.given_name) over (partition by d.row_id)
