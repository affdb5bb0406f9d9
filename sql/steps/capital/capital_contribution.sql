-- Each input row's contribution to the whole portfolio's capital. They add up to the total; a hedge is negative.
-- Grain: row_id, entry_id. Source: Euler's theorem on MAR20.4.
select
    r.*,
    g.gradient,
    r.effective_amount * g.gradient as contribution
from risk_row as r
inner join capital_gradient as g using (entry_id, netting_group)
