-- Each fault in the issuers file, and whether a position needs its row. If so, it refuses the run. A fault in a rating
-- matters only to a position that takes that rating: its id's, or else its issuer's.
-- Grain: one row a finding. Source: the issuers file.
with positions as (
    select
        name_spelling,
        risk_class,
        bucket,
        numbering,
        rating,
        risk_weight
    from risk_look_through
    union all by name
    select
        c.name_spelling,
        k.risk_class,
        c.bucket,
        c.numbering,
        c.rating
    from risk_look_through as k
    inner join input_constituent as c on k.name_spelling = c.index_spelling
),

needs as (
    select
        p.name_spelling,
        n.issuer_spelling,
        n.rating is null as takes_issuers,
        bool_or(
            p.rating is null and case p.risk_class
                when 'DRC_NS' then p.risk_weight is null
                when 'EQ' then false
                else coalesce(p.numbering, 'sector') = 'sector'
            end
        ) as needs_rating
    from positions as p
    inner join risk_issuer_name as n on p.name_spelling = n.name_spelling
    where p.risk_class in ('CSR_NS', 'CSR_SC', 'EQ', 'DRC_NS')
    group by all
)

select
    f.code,
    f.message,
    f.source_id,
    f.source_row,
    f.column_name,
    coalesce(
        case
            when f.column_name like 'rating%'
                then
                    f.id_spelling in (select n.name_spelling from needs as n where n.needs_rating) -- noqa: LT14
                    or f.issuer_spelling in (
                        select n.issuer_spelling from needs as n
                        where n.needs_rating and n.takes_issuers
                    )
            else
                f.id_spelling in (select n.name_spelling from needs as n)
                or f.issuer_spelling in (select n.issuer_spelling from needs as n)
        end,
        false
    ) as is_needed
from input_issuer_fault as f
