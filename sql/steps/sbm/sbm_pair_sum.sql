-- K_b the way that the standard writes it: the square root of the sum of the terms of sbm_pair. It equals the k_b of
-- sbm_bucket, which gets there without the pairs. It is quadratic, so filter a large book to one bucket. An "other"
-- bucket has no pairs, and no row here.
-- Grain: portfolio, netting_group, risk_class, measure, bucket, scenario. Source: MAR21.4(4).
select
    portfolio,
    netting_group,
    risk_class,
    measure,
    bucket,
    scenario,
    count(*) as pair_count,
    exact_sum(term) as sum_of_terms,
    sqrt(greatest(exact_sum(term), 0)) as k_b
from sbm_pair
group by portfolio, netting_group, risk_class, measure, bucket, scenario
