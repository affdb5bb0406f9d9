-- Diversification benefit: the desks' standalone capital less that of the whole portfolio.
-- Grain: one row, where the run has desks. Source: MAR21.7.
select
    exact_sum(case when portfolio != '(all)' then total end) as standalone_sum,
    exact_sum(case when portfolio = '(all)' then total end) as whole_portfolio,
    exact_sum(case when portfolio = '(all)' then -total else total end) as benefit
from capital_total
having count(*) > 1
