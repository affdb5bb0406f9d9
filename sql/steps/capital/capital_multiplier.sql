-- The two multipliers, one after the other: capital_multiplier x (sbm_multiplier x SBM + DRC + RRAO). Both are 1
-- unless a national rule eases the charge.
-- Grain: portfolio, netting_group. Source: MAR20.4, and the paragraphs of rule_setting.
select
    s.portfolio,
    s.netting_group,
    s.scenario,
    s.sbm_low,
    s.sbm_medium,
    s.sbm_high,
    s.sbm as sbm_before,
    p.sbm_multiplier,
    p.sbm_multiplier * s.sbm as sbm_multiplied,
    s.drc as drc_before,
    s.rrao as rrao_before,
    p.sbm_multiplier * s.sbm + s.drc + s.rrao as total_before,
    p.capital_multiplier,
    p.capital_multiplier * (p.sbm_multiplier * s.sbm) as sbm,
    p.capital_multiplier * s.drc as drc,
    p.capital_multiplier * s.rrao as rrao,
    p.capital_multiplier * (p.sbm_multiplier * s.sbm) + p.capital_multiplier * s.drc + p.capital_multiplier * s.rrao
        as total,
    p.rwa_multiplier
from capital_scenario as s
cross join rule_parameter as p
