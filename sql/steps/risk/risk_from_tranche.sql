-- A securitisation sheet as risk-table rows. The bucket is the asset class and region, the tranche is the pool with
-- its two points, and the jump-to-default amount is the market value.
-- Grain: row_id. Source: MAR22.27, MAR22.29-31.
select
    t.row_id,
    t.source_id,
    t.source_row,
    t.by_value,
    t.netting_group,
    'market_value' as source_column,
    'DRC_SNC' as risk_class,
    'jtd' as measure,
    t.asset_class || ' ' || t.region as bucket,
    concat_ws(' ', t.pool, printf('%.10g-%.10g%%', 100 * t.attachment, 100 * t.detachment)) as name,
    t.seniority,
    nullif(w.rating, '') as rating,
    t.maturity,
    t.market_value as amount,
    t.years_left,
    t.notch,
    t.attachment,
    t.detachment
from input_tranche as t
left join rule_tranche_weight as w on w.risk_class = 'DRC_SNC' and t.notch = w.notch
