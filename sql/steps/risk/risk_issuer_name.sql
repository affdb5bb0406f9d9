-- Each spelling by which a row may name an issuer: one of its ids, or else its own name.
-- Grain: name_spelling. Source: the issuers file.
with ids as (
    select
        id_spelling as name_spelling,
        issuer_spelling,
        min(id) as id
    from input_issuer
    where id_spelling is not null
    group by all
)

select * from ids

union all by name

select distinct
    i.issuer_spelling as name_spelling,
    i.issuer_spelling
from input_issuer as i
anti join ids on i.issuer_spelling = ids.name_spelling
