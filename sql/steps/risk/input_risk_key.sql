-- The distinct keys of the risk tables, cleaned and in their buckets. An index that is looked through has no bucket of
-- its own. input_risk joins the keys to their rows.
-- Grain: key_id. Source: the input files.
select
    k.key_id,
    k.risk_class,
    k.measure,
    c.bucket,
    coalesce(c.name, k.name) as name,
    k.curve,
    k.location,
    k.tenor,
    k.underlying_tenor,
    k.seniority,
    c.rating,
    k.risk_weight,
    k.amount_currency,
    k.notch,
    k.attachment,
    k.detachment
from input_key as k
left join risk_key as c on k.key_id = c.entry_id
