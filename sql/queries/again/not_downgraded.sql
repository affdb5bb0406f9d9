-- What a downgrade leaves as it is: rows with a numbered bucket, rows with a stated weight, and ratings off the scale.
with credit as (
    select
        k.given_rating,
        k.risk_class like 'CSR%' and regexp_full_match(k.given_bucket, '[0-9]+[a-zA-Z]?') as is_numbered,
        k.risk_weight is not null and k.measure = 'jtd' as is_weighted
    from input_risk_record as r
    inner join input_key as k on r.key_id = k.key_id
    union all by name
    select true as is_numbered from input_csr_sensitivity_record
    union all by name
    select
        given_rating,
        risk_weight is not null as is_weighted
    from input_holding
    union all by name
    select given_rating from input_tranche
    union all by name
    select given_rating from input_constituent
    union all by name
    select unnest([given_rating, given_rating_2, given_rating_3]) as given_rating from input_issuer
)

select
    count(*) filter (where is_numbered) as numbered,
    count(*) filter (where is_weighted) as weighted,
    count(*) filter (where given_rating not in (select d.lowered from downgraded as d)) as off_the_scale
from credit
