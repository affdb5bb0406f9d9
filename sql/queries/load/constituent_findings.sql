-- What is wrong with the indices from source $2 on. $1 is the level of weights that do not add up.
with given as (
    select * from input_constituent
    where source_id >= $2 and index_name is not null
)

select
    if(abs(sum(weight) - 1) > 0.01 + 1e-9, $1, 'note') as level,
    'index-weights' as code,
    printf('the weights of "%s" add up to %.6g, not 1; ', min(index_name), sum(weight))
    || if(abs(sum(weight) - 1) > 0.01 + 1e-9, 'correct them, or give --accept index-weights', 'they count as written')
        as message,
    min(source_id) as source_id,
    min(source_row) as source_row,
    'weight' as column_name
from given
group by index_spelling
having abs(sum(weight) - 1) > 0.001 + 1e-12 and count(weight) = count(*)

union all

select
    'error' as level,
    'constituent-twice' as code,
    printf('"%s" is in "%s" twice; add up its weights', min(name), min(index_name)) as message,
    max(source_id) as source_id,
    max(source_row) as source_row,
    'name' as column_name
from given
where name is not null
group by index_spelling, name_spelling, {{ columns }}
having count(*) > 1

union all

select
    'error' as level,
    'index-in-index' as code,
    printf('"%s" is itself an index; list its own constituents here', name) as message,
    source_id,
    source_row,
    'name' as column_name
from input_constituent
where name_spelling in (select c.index_spelling from input_constituent as c)
