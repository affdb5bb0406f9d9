-- Jump-to-default rows whose Long/Short column, named $1, says the opposite of their sign.
select
    'warning' as level,
    'sign-against-long-short' as code,
    printf(
        'the row is marked %s, but its amount is %.2f; the sign decides, and a Short is negative',
        trim(r.{{ column }}), r.amount
    ) as message,
    s.source_id,
    {{ row_in_source("r.source_row", "r.rowid") }} as source_row,
    $1 as column_name
from input_risk_record as r
inner join input_key as k on r.key_id = k.key_id
inner join input_block as s
    on {{ in_source("r.rowid") }}
where
    r.rowid >= {{ first }} and k.measure = 'jtd'
    and case
        when lower(trim(r.{{ column }})) in ('long', 'l') then r.amount < 0
        when lower(trim(r.{{ column }})) in ('short', 's') then r.amount > 0
    end
