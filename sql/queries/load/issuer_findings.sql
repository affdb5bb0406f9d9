-- Two rows of one issuer that disagree, and one id under two issuers.
with facts as (
    unpivot (
        select
            issuer_spelling,
            issuer,
            source_id,
            source_row,
            columns('^(sector|country|market_cap|market_cap_currency|size|rating|rating_2|rating_3|exempt)$')::varchar
        from input_issuer
    ) on columns(* exclude (issuer_spelling, issuer, source_id, source_row)) into name column_name value fact
),

disputed as (
    select
        issuer_spelling,
        column_name,
        arg_min(fact, source_row) as first_fact
    from facts
    group by issuer_spelling, column_name
    having min(fact) != max(fact)
),

compared as (
    select
        f.*,
        d.first_fact
    from facts as f
    inner join disputed as d using (issuer_spelling, column_name)
)

select
    'error' as level,
    'issuer-rows-disagree' as code,
    printf(
        '"%s" has the %s %s here, but %s in row %d; give it one',
        min(issuer), column_name, arg_max(fact, (fact != first_fact, source_row)), min(first_fact), min(source_row)
    ) as message,
    max(source_id) as source_id,
    max(source_row) filter (where fact != first_fact) as source_row,
    column_name
from compared
group by issuer_spelling, column_name

union all

select
    'error' as level,
    'id-twice' as code,
    printf('the id "%s" is under both "%s" and "%s"; keep one', min(id), min(issuer), max(issuer)) as message,
    max(source_id) as source_id,
    max(source_row) as source_row,
    'id' as column_name
from input_issuer
where id is not null
group by id_spelling
having min(issuer_spelling) != max(issuer_spelling)
