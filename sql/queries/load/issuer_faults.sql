-- Store what is wrong with the issuers from source {{ first }} on: cells that cannot be read, rows that disagree, and one id
-- under two issuers. A fault in a rating is one of the row's id, and also of its issuer's own rating.
insert into input_issuer_fault by name
with own as (
    select * from input_issuer
    where source_id >= {{ first }}
),

cells as (
    select
        source_id,
        source_row,
        unnest({{ names }}) as column_name,
        unnest([
            coalesce(issuer_fault, if(issuer is null, 'missing-value:issuer is blank; give a value', null))
            {%- for name in names[1:] %},
            {{ name }}_fault
            {%- endfor %}
        ]) as fault
    from typed
),

facts as (
    unpivot (
        select
            issuer_spelling,
            id_spelling,
            issuer,
            source_id,
            source_row,
            columns('^(sector|country|market_cap|market_cap_currency|size|rating|rating_2|rating_3|exempt)$')::varchar
        from own
    ) on columns(* exclude (issuer_spelling, id_spelling, issuer, source_id, source_row))
    into name column_name value fact
)

select
    i.source_id,
    i.source_row,
    i.issuer_spelling,
    i.id_spelling,
    split_part(c.fault, ':', 1) as code,
    substr(c.fault, strpos(c.fault, ':') + 1) as message,
    c.column_name
from cells as c
inner join own as i on c.source_id = i.source_id and c.source_row = i.source_row
where c.fault is not null

union all

select
    max(source_id) as source_id,
    greatest(arg_max(source_row, (fact, source_row)), arg_min(source_row, (fact, source_row))) as source_row,
    issuer_spelling,
    id_spelling,
    'issuer-rows-disagree' as code,
    printf(
        '"%s" has the %s %s in row %d, but %s in row %d; give it one', min(issuer), column_name,
        min(fact), arg_min(source_row, (fact, source_row)), max(fact), arg_max(source_row, (fact, source_row))
    ) || if(column_name like 'rating%' and id_spelling is null, ', or name a rated id in the position', '') as message,
    column_name
from facts
where fact != 'unrated'
group by grouping sets ((issuer_spelling, column_name), (issuer_spelling, id_spelling, column_name))
having
    min(fact) != max(fact)
    and (grouping(id_spelling) = 1 or (id_spelling is not null and column_name like 'rating%'))

union all

select
    max(source_id) as source_id,
    max(source_row) as source_row,
    null as issuer_spelling,
    id_spelling,
    'id-twice' as code,
    printf('the id "%s" is under both "%s" and "%s"; keep one', min(id), min(issuer), max(issuer)) as message,
    'id' as column_name
from own
where id is not null
group by id_spelling
having min(issuer_spelling) != max(issuer_spelling)
