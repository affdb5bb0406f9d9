-- The cells of a label of the issuers that rate an issuer which has no rating, though a position needs one. $4 are the
-- texts that are no ratings.
with positions as (
    select
        name_spelling,
        rating
    from input_key
    where
        (risk_class = 'DRC_NS' and risk_weight is null)
        or (risk_class in ('CSR_NS', 'CSR_SC') and coalesce(numbering, 'sector') = 'sector')
),

needed as (
    select name_spelling from positions
    where rating is null
    union
    select c.name_spelling from input_constituent as c
    semi join positions as p on c.index_spelling = p.name_spelling
    where c.rating is null
),

unrated as (
    select issuer_spelling from input_issuer
    group by issuer_spelling
    having
        bool_and(coalesce(nullif(rating, 'unrated'), nullif(rating_2, 'unrated'), nullif(rating_3, 'unrated')) is null)
        and bool_or(
            issuer_spelling in (select n.name_spelling from needed as n)
            or id_spelling in (select n.name_spelling from needed as n)
        )
)

select cells.*
from ({{ cells }}) as cells
inner join input_issuer as i on cells.source_id = i.source_id and cells.source_row = i.source_row
semi join unrated as u on i.issuer_spelling = u.issuer_spelling
where not list_contains($4::varchar[], cells.label)
