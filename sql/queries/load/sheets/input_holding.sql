-- A holding's signs agree with its side, and it has a weight or a rating.
select
    source_id,
    source_row,
    unnest([
        {{ sign_fault("notional") }},
        {{ sign_fault("market_value") }},
        case when risk_weight is null and rating is null and is_readable then [
            'error', 'missing-weight', 'risk_weight',
            'there is neither a weight nor a rating; give one, or write unrated'
        ] end,
        case when lgd is null and is_readable then [
            'note', 'blank-takes-rule', 'lgd',
            'no LGD is stated; the rulebook''s is used'
        ] end
    ]) as fault
from sheet
