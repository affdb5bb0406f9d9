-- Whether the whole book may be near an edge, and whether a bucket's sum under the root is negative. Most books are
-- neither, and this is much quicker to ask than capital_edge is.
select
    coalesce(bool_or(abs(b.k_b - b.other_k_b) < $distance * greatest(abs(b.k_b), abs(b.other_k_b))), false)
    or exists (
        select 1 from sbm_charge as c
        where c.portfolio = '(all)' and c.measure != 'curvature' and abs(c.under_root) < $distance * c.sum_k_squared
    ) as may_be_near,
    coalesce(bool_or(b.measure != 'curvature' and b.k_squared < 0), false) as may_be_floored
from sbm_bucket as b
where b.portfolio = '(all)'
