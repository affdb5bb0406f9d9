-- Each input row's labels: your own columns, such as the trade or the desk, and the security on a workbook's sheet.
-- Grain: row_id. Source: the input files.
select
    rowid as row_id,
    * exclude (key_id, source_row, maturity, amount, years_left, by_value, netting_group)
from input_risk_record

union all by name

select
    * exclude (
        source_id, source_file, source_sheet, source_row, by_value, netting_group, amount_currency, given_bucket,
        bucket_word, given_rating, currency, tenor, sensitivity
    )
from input_girr_sensitivity_record

union all by name

select
    * exclude (
        source_id, source_file, source_sheet, source_row, by_value, netting_group, amount_currency, given_bucket,
        bucket_word, given_rating, currency, notional, base_price, price_up, price_down
    )
from input_girr_position_record

union all by name

select
    * exclude (
        source_id, source_file, source_sheet, source_row, by_value, netting_group, amount_currency, given_bucket,
        bucket_word, given_rating, bucket, risk_weight, tenor, sensitivity
    )
from input_csr_sensitivity_record

union all by name

select
    * exclude (
        source_id, source_file, source_sheet, source_row, by_value, netting_group, amount_currency, given_bucket,
        bucket_word, given_rating, issuer, long_short, bucket, seniority, lgd, risk_weight, notional, market_value,
        rating, maturity, years_left
    )
from input_holding

union all by name

select
    * exclude (
        source_id, source_file, source_sheet, source_row, by_value, netting_group, amount_currency, given_bucket,
        bucket_word, given_rating, long_short, asset_class, region, market_value, notch, maturity, seniority, pool,
        attachment, detachment, years_left
    )
from input_tranche
