-- A CSR row may leave its weight to the rulebook.
select
    source_id,
    source_row,
    unnest([
        case when risk_weight is null and is_readable then [
            'note', 'blank-takes-rule', 'risk_weight',
            'no weight is stated; the rulebook''s is used'
        ] end
    ]) as fault
from sheet
