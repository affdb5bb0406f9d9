-- Diversification benefit: the standalone capital of the first level of --by, less that of the whole portfolio.
-- Grain: one row, where the run has desks. Source: MAR21.7.
select
    exact_sum(case when portfolio != '(all)' then total end) as standalone_sum,
    exact_sum(case when portfolio = '(all)' then total end) as whole_portfolio,
    exact_sum(case when portfolio = '(all)' then -total else total end) as benefit
from capital_total
where
    portfolio not in (
        select tree.portfolio from input_portfolio as tree
        where tree.depth > 1
    )
having count(*) > 1
