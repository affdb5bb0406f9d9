-- Each jump-to-default entry with its weight, stated or by rating, and its rank in the waterfall. A tranche has
-- one level only.
-- Grain: entry_id. Source: MAR22.19, MAR22.24, MAR22.34, MAR22.42-43.
select
    e.entry_id,
    e.risk_class,
    e.bucket,
    e.name,
    e.seniority,
    coalesce(s.seniority_rank, 0) as seniority_rank,
    e.rating,
    e.risk_weight as stated_weight,
    coalesce(t.risk_weight, r.risk_weight) as rule_weight,
    coalesce(e.risk_weight, t.risk_weight, r.risk_weight, error('no default risk weight for ' || e.name))
        as risk_weight,
    case when e.risk_weight is null then coalesce(t.weight_source, r.source) else 'stated on the row' end
        as weight_source,
    printf('%.10g-%.10g%%', 100 * e.attachment, 100 * e.detachment) as points
from risk_entry as e
left join rule_drc_class as c on e.risk_class = c.risk_class
left join rule_seniority as s on e.seniority = s.seniority and c.has_seniority
left join rule_rating as r on e.rating = r.rating and e.notch is null
left join drc_tranche_weight as t on e.entry_id = t.entry_id
where e.measure = 'jtd'
