-- Positions whose Long/Short column says the opposite of their sign.
select
    'warning' as level,
    'sign-against-long-short' as code,
    printf('the row is marked %s, but its position is %.2f; the sign decides, and a Short is negative', side, size)
        as message,
    source_id,
    source_row,
    'notional' as column_name
from (
    select
        * replace (trim(side) as side),
        coalesce(notional, market_value) as size
    from typed_operand
) as positions
where (lower(side) in ('long', 'l') and size < 0) or (lower(side) in ('short', 's') and size > 0)
