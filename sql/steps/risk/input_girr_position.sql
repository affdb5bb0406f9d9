-- GIRR curvature positions sheets, with an offshore currency in its onshore bucket.
-- Grain: row_id. Source: the input files, MAR21.14(4).
select r.* replace (coalesce(c.variant_of, r.currency) as currency)
from input_girr_position_record as r
left join rule_currency as c on r.bucket_word = c.currency and c.variant_of != ''
