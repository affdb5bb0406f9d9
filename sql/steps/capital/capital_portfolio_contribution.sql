-- What each portfolio contributes to the whole book's capital, by class and measure. Each level adds up to the total.
-- Grain: portfolio, risk_class, measure. Source: Euler's theorem on MAR20.4.
-- Internal: the reports and the history read it.
with amounts as (
    select
        portfolio,
        entry_id,
        netting_group,
        amount
    from risk_net
    union all
    -- A Bond delta term in a desk that has no position in its currency is in no standalone portfolio.
    select
        unnest(tree.path[2:]) as portfolio,
        r.entry_id,
        r.netting_group,
        r.effective_amount as amount
    from risk_amount as r
    inner join input_girr_sensitivity as d on r.row_id = d.row_id
    inner join input_portfolio as tree on d.by_value = tree.portfolio
    where r.by_value is null and {{ is_of_workbook("r.row_id") }}
)

select
    a.portfolio,
    g.risk_class,
    g.measure,
    exact_sum(a.amount * g.gradient) as contribution
from amounts as a
inner join capital_gradient as g on a.entry_id = g.entry_id and a.netting_group = g.netting_group
group by a.portfolio, g.risk_class, g.measure
