-- What is said of each row that its verdict leaves out.
select
    if(verdict = 'subtotal', 'warning', 'note') as level,
    verdict || '-row' as code,
    case verdict
        when 'total' then 'a Total row'
        when 'header' then 'the header again'
        when 'footer' then 'a remark or footer below a blank row'
        else 'a Subtotal row: it is named as a total and is the sum of the rows above it'
    end || '; it is left out' as message,
    source_id,
    source_row,
    null as column_name
from verdict
where verdict in ('total', 'header', 'subtotal', 'footer')
