-- Each key with its issuer, found by id or else by name. The id or the issuer fills in a blank rating,
-- and offers a word for a
-- blank bucket. A covered bond takes only the name. A name that is not found is offered the sector "other".
-- The rating zero is a default risk weight, so a credit spread row takes its issuer's rating instead.
-- Grain: entry_id. Source: MAR21.51, MAR21.72, MAR22.7, MAR22.22.
with covered_words as (
    select distinct
        w.risk_class,
        w.numbering,
        w.word
    from rule_bucket_word as w
    inner join rule_sector as s on w.risk_class = s.risk_class and w.bucket = s.bucket
    where s.sector like '%covered_bond' and s.grade != 'high_yield'
),

unknown as (
    select
        s.credit_sector,
        b.basel_bucket as equity_bucket,
        s.default_bucket
    from rule_issuer_sector as s
    left join rule_equity_bucket as b on b.size = ''
    where s.sector = 'other'
),

found as (
    select
        k.*,
        i.issuer,
        i.issuer is not null and c.word is not null as is_covered,
        i.issuer is null and k.bucket is null and k.risk_class != 'COMM' as is_unknown_issuer,
        case
            when k.risk_class = 'DRC_NS' and i.exempt then 'zero'
            when k.risk_class like 'CSR%' then coalesce(d.credit_rating, i.credit_rating)
            else coalesce(d.rating, i.rating)
        end as issuer_rating,
        i.credit_sector,
        i.equity_bucket,
        i.default_bucket
    from risk_look_through as k
    left join risk_issuer_name as d on k.name_spelling = d.name_spelling
    left join risk_issuer as i
        on d.issuer_spelling = i.issuer_spelling and k.risk_class in ('CSR_NS', 'CSR_SC', 'EQ', 'DRC_NS')
    left join covered_words as c on k.risk_class = c.risk_class and k.numbering = c.numbering and k.bucket = c.word
)

select
    f.* exclude (name, rating, issuer, issuer_rating, credit_sector, equity_bucket, default_bucket), -- noqa: RF02
    coalesce(f.issuer, f.name) as name,
    case when f.issuer != f.name then f.name end as given_name,
    f.issuer is not null as is_known_issuer,
    case
        when f.is_covered then f.rating
        when f.risk_class like 'CSR%'
            then {{ credit_rating("f.rating", "f.issuer_rating") }}
        when f.rating is not null then f.rating
        when f.is_unknown_issuer and f.risk_class = 'DRC_NS' then 'unrated'
        else f.issuer_rating
    end as rating,
    case when f.risk_class like 'CSR%' then 'sector' else 'basel' end as issuer_numbering,
    case
        when f.is_covered then null
        when f.risk_class = 'EQ' then coalesce(f.equity_bucket, u.equity_bucket)
        when f.risk_class = 'DRC_NS' then coalesce(f.default_bucket, u.default_bucket)
        else coalesce(f.credit_sector, u.credit_sector)
    end as issuer_word
from found as f
left join unknown as u on f.is_unknown_issuer
