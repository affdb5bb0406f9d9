-- Each distinct key of the risk tables in its bucket, beside the words that the file gave. A stated bucket wins over
-- the issuer's and the index's. An offshore currency is in its onshore bucket, on curves of its own. The rating is
-- kept only where a weight depends on it.
-- Grain: entry_id. Source: rule_bucket_word, MAR21.8(1), MAR21.14(4), MAR21.33.
with offshore as (
    select * from rule_currency
    where variant_of != ''
),

rated_buckets as (
    select distinct
        risk_class,
        bucket
    from rule_rating_relief
),

currencies as (
    select
        k.*,
        a.currency as offshore_code,
        coalesce(a.variant_of, left(k.bucket, 3)) as currency_a,
        coalesce(b.variant_of, right(k.bucket, 3)) as currency_b
    from risk_named as k
    left join offshore as a on left(k.bucket, 3) = a.currency
    left join offshore as b on right(k.bucket, 3) = b.currency
),

classified as (
    select
        k.* replace (k.is_unknown_issuer and x.bucket is null as is_unknown_issuer),
        g.grade,
        coalesce(x.source, case when k.bucket is null then i.source else w.source end) as bucket_source,
        case when x.bucket is null then i.bucket end as issuer_bucket,
        case
            when x.bucket is not null then x.bucket
            when k.bucket is null then i.bucket
            when k.numbering in ('own', 'basel', 'sector') then w.bucket
            when k.numbering = 'currency' then k.currency_a
            when k.numbering = 'pair' and k.currency_a != k.currency_b
                then least(k.currency_a, k.currency_b) || greatest(k.currency_a, k.currency_b)
            else k.bucket
        end as chosen_bucket,
        case when k.numbering = 'currency' and c.name_use != 'unused' then '(' || k.offshore_code || ')' end
            as name_suffix
    from currencies as k
    left join rule_charge as c on k.risk_class = c.risk_class and split_part(k.measure, '_', 1) = c.measure
    left join rule_grade as g on k.rating = g.rating
    left join rule_bucket_word as w
        on
            k.risk_class = w.risk_class and k.numbering = w.numbering and k.bucket = w.word
            and w.grade in ('', g.grade)
    left join rule_bucket_word as i
        on
            k.risk_class = i.risk_class and k.issuer_numbering = i.numbering and k.issuer_word = i.word
            and i.grade in ('', g.grade)
    left join risk_index as x
        on
            k.risk_class = x.risk_class and k.name_spelling = x.index_spelling and x.bucket is not null
            and coalesce(k.bucket, 'index') = 'index'
)

select
    k.entry_id,
    k.key_id,
    k.risk_class,
    k.measure,
    k.chosen_bucket as bucket,
    concat_ws(' ', nullif(k.name, ''), k.name_suffix) as name,
    k.curve,
    k.location,
    k.tenor,
    k.underlying_tenor,
    k.seniority,
    case
        when k.notch is not null then nullif(t.rating, '')
        when d.has_rating_weight and k.attachment is null then k.rating
        when k.measure = 'delta' and r.bucket is not null then k.rating
    end as rating,
    k.risk_weight,
    k.amount_currency,
    k.notch,
    k.attachment,
    k.detachment,
    k.given_bucket,
    k.given_rating,
    k.rating as rating_word,
    k.grade,
    k.bucket_source,
    k.exemption,
    k.source_column as grid_column,
    k.given_name,
    -- Only where there are issuers or indices, so that a plain run does not store it.
    case when k.name_spelling is not null then k.bucket end as bucket_word,
    k.issuer_bucket,
    nullif(k.is_known_issuer, false) as is_known_issuer,
    nullif(k.is_unknown_issuer, false) as is_unknown_issuer,
    nullif(k.is_covered, false) as is_covered,
    k.index_name,
    k.index_weight,
    k.index_source,
    k.name_suffix,
    k.follows_kind
from classified as k
left join rule_drc_class as d on k.risk_class = d.risk_class
left join rule_notch as t on k.risk_class = t.risk_class and k.notch = t.notch
left join rated_buckets as r on k.risk_class = r.risk_class and k.chosen_bucket = r.bucket
