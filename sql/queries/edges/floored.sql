-- The whole book's delta and vega buckets whose sum under the root is negative in the binding scenario. A perfect
-- hedge may come out a little below 0 by rounding, and is none of them.
with negative as (
    select b.*
    from sbm_bucket as b
    semi join capital_scenario using (portfolio, netting_group, scenario)
    where b.portfolio = '(all)' and b.measure != 'curvature' and b.k_squared < 0
)

select
    n.netting_group,
    n.risk_class,
    n.measure,
    n.bucket,
    n.scenario
from negative as n
inner join sbm_factor as f using (portfolio, netting_group, risk_class, measure, bucket)
group by all
having min(n.k_squared) < -1e-12 * pow(sum(abs(f.weighted_sensitivity)), 2)
order by all
