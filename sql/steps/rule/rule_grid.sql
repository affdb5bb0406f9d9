-- The tenor grids: each point with its neighbours.
-- Grain: risk_class, measure, tenor. Source: MAR21.8-14.
-- Stored: every reader of the tenor mapping would plan its windows twice.
select
    risk_class,
    measure,
    tenor,
    lag(tenor) over grid as tenor_below,
    lead(tenor) over grid as tenor_above
from rule_tenor
window grid as (partition by risk_class, measure order by tenor)
