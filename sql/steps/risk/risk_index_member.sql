-- The constituents of each index that a row keeps whole, each in the bucket that a position in it would have. Of
-- high quality means investment grade, or for a share, large and in an advanced economy.
-- Grain: risk_class, index_spelling, name. Source: MAR21.33.
with whole as (
    select
        k.risk_class,
        k.name_spelling as index_spelling,
        min(k.name) as index_name
    from risk_look_through as k
    semi join rule_index_bucket as r on k.risk_class = r.risk_class
    where k.index_name is null
    group by all
),

named as (
    select
        x.*,
        c.weight,
        coalesce(i.issuer, c.name) as name,
        coalesce(c.numbering, case when x.risk_class = 'EQ' then 'basel' else 'sector' end) as numbering,
        coalesce(c.bucket, case when x.risk_class = 'EQ' then i.equity_bucket else i.credit_sector end) as word,
        case
            when c.bucket like '%covered_bond' then c.rating
            else {{ credit_rating("c.rating", "coalesce(d.credit_rating, i.credit_rating)") }}
        end as rating,
        i.size,
        i.economy,
        i.market_cap,
        i.reporting_market_cap
    from whole as x
    inner join input_constituent as c on x.index_spelling = c.index_spelling
    left join risk_issuer_name as d on c.name_spelling = d.name_spelling
    left join risk_issuer as i on d.issuer_spelling = i.issuer_spelling
),

-- Most buckets tell the quality themselves. In the others, it is the constituent's own.
telling_buckets as (
    select
        b.risk_class,
        b.bucket,
        b.grade = 'investment' as is_high_quality
    from rule_bucket as b
    anti join rule_sector as s on b.risk_class = s.risk_class and b.bucket = s.bucket and s.grade = ''
    where b.grade != ''
    union all
    select
        w.risk_class,
        w.bucket,
        bool_and(q.size = 'large' and q.economy = 'advanced') as is_high_quality
    from rule_equity_bucket as q
    inner join rule_bucket_word as w on w.risk_class = 'EQ' and w.numbering = 'basel' and q.basel_bucket = w.word
    where q.size != ''
    group by all
)

select
    m.risk_class,
    m.index_spelling,
    m.index_name,
    m.name,
    m.weight,
    w.bucket,
    coalesce(
        t.is_high_quality,
        case when m.risk_class = 'EQ' then m.size = 'large' and m.economy = 'advanced' else g.grade = 'investment' end,
        false
    ) as is_high_quality,
    m.market_cap,
    m.reporting_market_cap
from named as m
left join rule_grade as g on m.rating = g.rating
left join rule_bucket_word as w
    on m.risk_class = w.risk_class and m.numbering = w.numbering and m.word = w.word and w.grade in ('', g.grade)
left join telling_buckets as t on w.risk_class = t.risk_class and w.bucket = t.bucket
