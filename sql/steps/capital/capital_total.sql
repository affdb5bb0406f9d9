-- Capital and risk-weighted assets. The three scenarios' sums are before the multipliers; sbm, drc and rrao are
-- after them, and add up to the total. Groups that may not net are added, and the scenario is mixed where those that
-- have an SBM differ. Each desk counts in every level above it, so add up the rows of one level only.
-- Grain: portfolio. Source: MAR11.6, MAR20.1, MAR20.4, MAR21.7.
with sums as (
    select
        portfolio,
        exact_sum(sbm_low) as sbm_low,
        exact_sum(sbm_medium) as sbm_medium,
        exact_sum(sbm_high) as sbm_high,
        exact_sum(drc) as drc,
        exact_sum(rrao) as rrao,
        case
            when count(distinct scenario) filter (where sbm != 0) > 1 then 'mixed'
            else coalesce(min(scenario) filter (where sbm != 0), min(scenario))
        end as scenario,
        exact_sum(sbm) as sbm,
        min(rwa_multiplier) as rwa_multiplier
    from capital_multiplier
    group by portfolio
)

select
    s.portfolio,
    s.sbm_low,
    s.sbm_medium,
    s.sbm_high,
    s.drc,
    s.rrao,
    s.scenario,
    s.sbm,
    s.sbm + s.drc + s.rrao as total,
    s.rwa_multiplier * (s.sbm + s.drc + s.rrao) as rwa,
    p.parent,
    coalesce(p.depth, 0) as level
from sums as s
left join input_portfolio as p on s.portfolio = p.portfolio
