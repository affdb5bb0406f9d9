-- The curvature rows whose CVRs cannot be worked out from their shocked values. Any of these refuses the run.
-- Grain: one row a finding. Source: MAR21.5(2), MAR21.98-99.
select
    'error' as level,
    'missing-value' as code,
    case
        when s.relieved_shock is not null then 'a relief applies here, so banks differ'
        else 'the row states no bucket'
    end || '; give the shock used' as message,
    o.source_id,
    o.source_row,
    'shock' as column_name
from input_operand as o
inner join risk_shock as s on o.key_id = s.key_id
where o.pnl_up is not null and o.shock is null and (s.relieved_shock is not null or s.is_from_issuer)

union all

select distinct
    'error' as level,
    'conflicting-values' as code,
    'another curvature row of this trade takes the same delta rows; give each its delta' as message,
    o.source_id,
    o.source_row,
    'delta' as column_name
from risk_delta_match as m
inner join input_operand as o on m.row_id = o.row_id
qualify count(*) over (partition by m.delta_row_id) > 1
