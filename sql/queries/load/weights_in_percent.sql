-- The indices from source $1 on whose weights are percentages, by their sum.
select
    'note' as level,
    'weights-in-percent' as code,
    printf('the weights of "%s" add up to %.6g, so they are read as percentages', min(index_name), sum(weight))
        as message,
    min(source_id) as source_id,
    min(source_row) as source_row,
    'weight' as column_name
from input_constituent
where source_id >= $1
group by index_spelling
having round(sum(weight), 9) between 99 and 101
