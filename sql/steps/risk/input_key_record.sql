-- The name and the kind of each key. Keys of one kind differ only in their names. Nothing is calculated from this.
-- Grain: key_id. Source: the input files.
select
    key_id,
    min(key_id) over (
        partition by
            risk_class, measure, bucket, curve, location, tenor, underlying_tenor, seniority, rating, risk_weight,
            amount_currency, notch, attachment, detachment, numbering, given_bucket, given_rating, unit, is_fx_cross,
            exemption, source_column, has_currency
    ) as kind_id,
    name,
    name_spelling
from input_key
