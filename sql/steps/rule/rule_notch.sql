-- The tranche weights of each securitisation class. A class with no table of its own, such as the correlation
-- trading portfolio, takes that of DRC_SNC.
-- Grain: risk_class, notch. Source: MAR22.34, MAR22.42.
-- Stored: it depends on the rules alone.
with tables as (
    select distinct
        c.risk_class,
        coalesce(w.risk_class, 'DRC_SNC') as table_class
    from rule_drc_class as c
    left join rule_tranche_weight as w on c.risk_class = w.risk_class
    where not c.has_seniority
)

select
    t.risk_class,
    w.notch,
    w.rating,
    w.senior_weight,
    w.non_senior_weight,
    w.source
from tables as t
inner join rule_tranche_weight as w on t.table_class = w.risk_class
