-- The default risk weight of each rated tranche: a share of its SEC-ERBA weight at a maturity of one year. A
-- non-senior tranche's weight falls with its thickness, but never below a senior one's.
-- Grain: entry_id. Source: MAR22.34, MAR22.42, CRE42.
with tranches as (
    select
        e.entry_id,
        e.risk_class,
        e.bucket,
        e.name,
        e.notch,
        e.seniority,
        e.attachment,
        e.detachment,
        w.senior_weight,
        case when e.seniority = 'non_senior' then w.non_senior_weight end as non_senior_weight,
        least(e.detachment - e.attachment, p.tranche_thickness_cap) as thickness,
        p.tranche_capital_ratio,
        w.source as weight_source
    from risk_entry as e
    left join rule_notch as w using (risk_class, notch)
    cross join rule_parameter as p
    where e.notch is not null
),

thinned as (
    select
        * replace (case when non_senior_weight is not null then thickness end as thickness),
        non_senior_weight * (1 - thickness) as weight_before_floor,
        greatest(non_senior_weight * (1 - thickness), senior_weight) as sec_erba_weight
    from tranches
)

-- Rounded far below a cent's worth, so that a tranche nets with the same weight stated on another row.
select
    *,
    round(tranche_capital_ratio * sec_erba_weight, 15) as risk_weight
from thinned
