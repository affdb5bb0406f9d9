-- A securitisation sheet as risk-table rows. The bucket is the asset class and region, the tranche is the pool with
-- its two points, and the jump-to-default amount is the market value.
-- Grain: row_id. Source: MAR22.27, MAR22.29-31.
with tranches as (
    select
        {{ tranche_bucket() }} as bucket,
        {{ tranche_name() }} as name,
        row_id
    from input_tranche
)

select
    t.row_id,
    t.source_id,
    t.source_row,
    t.by_value,
    t.netting_group,
    'market_value' as source_column,
    'DRC_SNC' as risk_class,
    'jtd' as measure,
    coalesce(b.spelling, c.bucket) as bucket,
    coalesce(n.spelling, c.name) as name,
    t.seniority,
    nullif(w.rating, '') as rating,
    t.maturity,
    t.market_value as amount,
    t.years_left,
    t.notch,
    t.attachment,
    t.detachment,
    t.amount_currency,
    c.bucket as given_bucket,
    t.given_rating
from input_tranche as t
inner join tranches as c on t.row_id = c.row_id
left join input_spelling as b on b.what = 'bucket' and c.bucket = b.text
left join input_spelling as n on n.what = 'name' and c.name = n.text
left join rule_tranche_weight as w on w.risk_class = 'DRC_SNC' and t.notch = w.notch
