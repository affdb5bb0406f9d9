-- The distinct keys of the risk tables, cleaned and in their buckets. input_risk joins them to their rows.
-- Grain: key_id. Source: the input files.
select
    key_id,
    risk_class,
    measure,
    bucket,
    name,
    curve,
    location,
    tenor,
    underlying_tenor,
    seniority,
    rating,
    risk_weight,
    amount_currency,
    notch,
    attachment,
    detachment
from risk_key
