-- Each position of a curvature sheet, valued at its base and shocked prices. Prices are per 100 of notional.
-- Grain: row_id. Source: MAR21.5.
select
    row_id,
    source_id,
    source_file,
    source_sheet,
    source_row,
    by_value,
    netting_group,
    security,
    currency,
    notional,
    base_price,
    price_up,
    price_down,
    notional / 100 as position_size,
    base_price * (notional / 100) as value_base,
    price_up * (notional / 100) as value_up,
    price_down * (notional / 100) as value_down,
    amount_currency,
    given_bucket,
    coalesce(by_value, '(all)') as portfolio
from input_girr_position
