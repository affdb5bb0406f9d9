-- Each delta and vega risk factor with its weighted sensitivity WS_k. rule_cell spells out the cell.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, name, location, cell. Source: MAR21.4(3).
-- Stored: the self-joins, the reports and the contributions all read it.
select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    rule_bucket,
    name,
    location,
    cell,
    min(risk_weight) as lowest_weight,
    max(risk_weight) as highest_weight,
    exact_sum(weighted_sensitivity) as weighted_sensitivity
from sbm_weighted_sensitivity
group by portfolio, netting_group, risk_class, measure, bucket, rule_bucket, name, location, cell
