-- A tranche with a long-term rating needs its seniority, and if it is not senior, its points.
select
    source_id,
    source_row,
    unnest([
        {{ sign_fault("market_value") }},
        case when seniority is null and is_long_term and is_readable then [
            'error', 'missing-value', 'seniority',
            'Tranche Type is blank; give senior, mezzanine or junior'
        ] end,
        case when attachment is null and seniority = 'non_senior' and is_long_term and is_readable then [
            'error', 'missing-value', 'attachment',
            'the attachment point is blank; a non-senior tranche needs one'
        ] end,
        case when detachment is null and seniority = 'non_senior' and is_long_term and is_readable then [
            'error', 'missing-value', 'detachment',
            'the detachment point is blank; a non-senior tranche needs one'
        ] end,
        case when detachment <= attachment then [
            'error', 'points-out-of-order', 'detachment',
            'the detachment point must be above the attachment point'
        ] end,
        case when detachment <= 0.01 and highest_point <= 0.01 then [
            'warning', 'wrong-unit', 'detachment',
            'no point is above 1%; this column is in percent, so write 15 for 15%'
        ] end
    ]) as fault
from (
    select
        *,
        notch in (
            select w.notch from rule_tranche_weight as w
            where w.non_senior_weight is not null
        ) as is_long_term,
        max(detachment) over () as highest_point
    from sheet
) as tranches
