-- Delta and vega amounts mapped to the tenor grid: split linearly between two points, whole to the nearer end beyond
-- the grid. GIRR vega is split by underlying maturity too.
-- Grain: portfolio, netting_group, entry_id, cell.
-- Source: MAR21.8 footnote 3, MAR21.25 footnote 8; the ends are our reading.
with shares as (
    select
        e.entry_id,
        e.risk_class,
        e.measure,
        e.bucket,
        e.rule_bucket,
        e.factor_name as name,
        e.location,
        e.curve,
        e.rating,
        e.risk_weight as stated_weight,
        e.tenor as input_tenor,
        e.underlying_tenor as input_underlying_tenor,
        t.tenor,
        u.tenor as underlying_tenor,
        {{ share("e.tenor", "t") }}
        * {{ share("e.underlying_tenor", "u") }} as share
    from risk_entry as e
    left join rule_grid as t
        on
            e.risk_class = t.risk_class and e.measure = t.measure and e.tenor > coalesce(t.tenor_below, -1)
            and e.tenor < coalesce(t.tenor_above, 'infinity'::double)
    left join rule_grid as u
        on
            e.risk_class = u.risk_class and e.measure = u.measure and e.underlying_tenor > coalesce(u.tenor_below, -1)
            and e.underlying_tenor < coalesce(u.tenor_above, 'infinity'::double)
    where e.measure in ('delta', 'vega') and not e.is_left_out
),

cells as (
    select
        s.*,
        c.cell
    from shares as s
    left join rule_cell as c
        on
            s.risk_class = c.risk_class and s.measure = c.measure and s.curve = c.curve
            and s.tenor is not distinct from c.tenor and s.underlying_tenor is not distinct from c.underlying_tenor
)

select
    n.portfolio,
    n.netting_group,
    c.*,
    n.amount,
    n.amount * c.share as mapped_amount
from risk_net as n
inner join cells as c on n.entry_id = c.entry_id
