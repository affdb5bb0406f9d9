-- What imperfect correlation takes off a bucket: the sum of (1 - rho) x WS_k x WS_l for two cells, counted both ways.
-- K_b squared is S_b squared less these. That equals the standard's double sum, and is exact in a perfect hedge.
-- Grain: portfolio, risk_class, measure, bucket, cell_a, cell_b, scenario. Source: MAR21.4(4), MAR21.6.
select
    p.*,
    r.scenario,
    r.rho_same,
    r.rho_other_name,
    r.rho_other_location,
    r.rho_other_both,
    case when p.cell_a = p.cell_b then 1 else 2 end * (
        (1 - r.rho_same) * p.product_same
        + (1 - r.rho_other_name) * p.product_other_name
        + (1 - r.rho_other_location) * p.product_other_location
        + (1 - r.rho_other_both) * p.product_other_both
    ) as diversification
from sbm_cell_product as p
-- "Other" buckets have no correlations; sbm_linear_bucket stops if any further bucket lacks them.
inner join rule_rho as r using (risk_class, measure, rule_bucket, cell_a, cell_b)
