-- Capital and risk-weighted assets. The three scenarios' sums are before the multipliers; sbm, drc and rrao are
-- after them, and add up to the total.
-- Grain: portfolio. Source: MAR20.1, MAR20.4, MAR21.7.
select
    m.portfolio,
    m.sbm_low,
    m.sbm_medium,
    m.sbm_high,
    m.drc,
    m.rrao,
    m.scenario,
    m.sbm,
    m.sbm + m.drc + m.rrao as total,
    p.rwa_multiplier * (m.sbm + m.drc + m.rrao) as rwa
from capital_multiplier as m
cross join rule_parameter as p
