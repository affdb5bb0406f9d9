-- Each portfolio that has others under it, with their standalone capital and its own diversification benefit.
-- Grain: portfolio. Source: MAR21.7.
select
    own.portfolio,
    tree.depth - 1 as depth,
    count(*) as child_count,
    exact_sum(child.total) as standalone_sum,
    own.total,
    exact_sum(child.total) - own.total as benefit
from input_portfolio as tree
inner join capital_total as child on tree.portfolio = child.portfolio
inner join capital_total as own on tree.parent = own.portfolio
group by own.portfolio, tree.depth, own.total
