-- Each spelling by which a row may name an issuer: one of its ids, or else its own name. An id may have ratings of its
-- own, as each bond in a security master has.
-- Grain: name_spelling. Source: the issuers file, CRE21.10-11.
-- Stored: every reader of a key would rate the ids anew. Only with: input_issuer.
with ids as (
    select
        id_spelling as name_spelling,
        min(issuer_spelling) as issuer_spelling,
        min(id) as id,
        {{ merged_ratings() }} as ratings
    from input_issuer
    where id_spelling is not null
    group by id_spelling
),

rated as (
    {{ best_two("ids", "name_spelling") }}
)

select
    i.name_spelling,
    i.issuer_spelling,
    i.id,
    r.best_two[-1] as rating,
    r.best_two_grades[-1] as credit_rating
from ids as i
left join rated as r on i.name_spelling = r.name_spelling

union all by name

select distinct
    i.issuer_spelling as name_spelling,
    i.issuer_spelling
from input_issuer as i
anti join ids on i.issuer_spelling = ids.name_spelling
