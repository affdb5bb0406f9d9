-- The cells of a label of the issuers that hold the names of positions, if no position finds its issuer.
with names as (
    select name_spelling from input_key
    where risk_class in ('CSR_NS', 'CSR_SC', 'EQ', 'DRC_NS')
    union
    select c.name_spelling from input_constituent as c
    semi join input_key as k on c.index_spelling = k.name_spelling
)

select cells.*
from ({{ cells }}) as cells
semi join names as n on lower(trim(cells.label)) = n.name_spelling
where not exists (
    select 1 from input_issuer as i
    where i.issuer_spelling in (select x.name_spelling from names as x)
    union all
    select 1 from input_issuer as i
    where i.id_spelling in (select x.name_spelling from names as x)
)
