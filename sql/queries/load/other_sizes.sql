-- The issuers of shares in the book whose size would differ if the market capitalisation were in the label's currency.
-- $4 is the reporting currency. With no rate to tell by, it may differ.
with rates as (
    {{ rates() }}
),

shares as (
    select name_spelling from input_key
    where risk_class = 'EQ' and bucket is null
),

used as (
    select name_spelling from shares
    union
    select c.name_spelling from input_constituent as c
    semi join shares as k on c.index_spelling = k.name_spelling
    where c.bucket is null
),

issuers as (
    select i.issuer_spelling from input_issuer as i
    semi join used as u on i.issuer_spelling = u.name_spelling
    union
    select i.issuer_spelling from input_issuer as i
    semi join used as u on i.id_spelling = u.name_spelling
)

select
    i.source_id,
    i.source_row
from input_issuer as i
semi join issuers using (issuer_spelling)
inner join rule_size as s on s.size = 'large'
left join rates as own on upper(trim(i.{{ column }})) = own.currency
left join rates as x on s.currency = x.currency
where
    i.size is null and i.market_cap > 0 and i.market_cap_currency is null and upper(trim(i.{{ column }})) != $4
    and coalesce((i.market_cap > s.threshold * x.rate) != (i.market_cap * own.rate > s.threshold * x.rate), true)
