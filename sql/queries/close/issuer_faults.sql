-- An error for each fault in the issuers that a position needs, and one note for all the others.
select distinct
    'error' as level,
    * exclude (is_needed)
from audit_issuer_fault
where is_needed

union all by name

select
    'note' as level,
    'unused-issuer-faults' as code,
    printf(
        '%d of the rows have faults, but no position needs them; the first is this: %s',
        count(distinct source_row), arg_min(message, (source_row, message))
    ) as message,
    source_id,
    min(source_row) as source_row
from audit_issuer_fault
where not is_needed and source_id >= $1
group by source_id
