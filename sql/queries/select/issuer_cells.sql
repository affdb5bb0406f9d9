-- Each entry's cell in one column of the issuers file: that of the id which its row gave, or else the one value that
-- the issuer's rows have. The id itself is only ever the row's own.
with of_issuer as (
    select
        issuer_spelling,
        min({{ column }}::varchar) as value
    from run.main.input_issuer
    group by issuer_spelling
    having count(distinct {{ column }}) = 1
),

of_id as (
    select
        id_spelling,
        min({{ column }}::varchar) as value
    from run.main.input_issuer
    group by id_spelling
),

names as (
    select
        entry_id,
        name_spelling
    from run.main.risk_look_through
    where risk_class in ('CSR_NS', 'CSR_SC', 'EQ', 'DRC_NS')
)

select
    e.entry_id,
    {{ "own.value" if is_id else "coalesce(own.value, i.value)" }} as value
from run.main.risk_entry as e
left join names as k on {{ key_of("e.entry_id") }} = k.entry_id
left join of_id as own on k.name_spelling = own.id_spelling
inner join run.main.risk_issuer as n on e.name = n.issuer
left join of_issuer as i on n.issuer_spelling = i.issuer_spelling
