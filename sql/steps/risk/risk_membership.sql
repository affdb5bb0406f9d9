-- The portfolios that each desk's rows count in: the whole, the desk itself, and each level between them.
-- Grain: by_value, portfolio. Source: MAR21.7.
select
    null::varchar as by_value,
    '(all)' as portfolio
union all
select
    tree.portfolio as by_value,
    unnest(tree.path) as portfolio
from input_portfolio as tree
