-- Every charge in the three scenarios, added over any groups. Default risk and the residual add-on repeat one value.
-- Grain: portfolio, risk_class, measure. Source: MAR20.4.
-- Stored: every summary starts here.
select
    portfolio,
    risk_class,
    measure,
    exact_sum(low) as low,
    exact_sum(medium) as medium,
    exact_sum(high) as high,
    position
from capital_group_charge
group by portfolio, risk_class, measure, position
