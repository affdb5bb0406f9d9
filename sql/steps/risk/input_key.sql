-- The distinct keys of the risk tables, in known words. risk_key gives each its bucket. Keys of one kind differ only
-- in their names, so they are classified alike unless issuers or indices look their names up.
-- Grain: key_id. Source: the input files.
select
    r.key_id,
    k.risk_class,
    k.measure,
    k.bucket,
    r.name,
    k.* exclude (kind_id, risk_class, measure, bucket, has_currency), -- noqa: RF02
    r.name_spelling,
    k.has_currency,
    r.key_id != r.kind_id and r.name_spelling is null as follows_kind
from input_key_record as r
inner join input_kind as k on r.kind_id = k.kind_id
