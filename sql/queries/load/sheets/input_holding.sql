-- A holding's signs agree with its side, and it has a weight or a rating.
select
    source_id,
    source_row,
    unnest([
        case when notional * if(long_short = 'long', 1, -1) < 0 and long_short is not null then [
            'error', 'sign-against-long-short', 'notional',
            printf('the notional is %.2f but the position is %s; ', notional, long_short)
            || 'a long is positive and a short negative'
        ] end,
        case when market_value * if(long_short = 'long', 1, -1) < 0 and long_short is not null then [
            'error', 'sign-against-long-short', 'market_value',
            printf('the market value is %.2f but the position is %s; ', market_value, long_short)
            || 'a long is positive and a short negative'
        ] end,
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
