-- The positions of a curvature sheet, with what converts and adjusts them.
select
    v.*,
    'GIRR' as risk_class,
    'curvature' as measure,
    v.currency as bucket,
    j.line,
    case
        when exists (select 1 from input_fx_rate) or exists (select 1 from risk_adjustment)
            then coalesce(x.rate, 1) * coalesce(j.factor, 1)
    end as rate
from sbm_position_value as v
left join risk_adjustment as j on v.row_id = j.row_id
left join input_fx_rate as x on v.amount_currency = x.currency
where
    {{ in_portfolio("v.by_value") }}
