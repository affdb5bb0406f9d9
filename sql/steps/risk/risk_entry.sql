-- Entries: what an amount is a risk to. One for each distinct key of a risk table, or two if it holds both sides of
-- curvature, and one for each workbook row.
-- A factor that the standard does not have is left out: the reporting currency in FX, unless its CVRs are divided,
-- and the vega or curvature of a curve type that has none.
-- Grain: entry_id. Source: MAR21.8-14, MAR21.98, MAR22.9.
-- Stored: most steps read it.
with sides as (
    select
        'curvature' as given_measure,
        unnest(['curvature_up', 'curvature_down']) as measure,
        unnest([0, 1]) as id_offset
),

entries as (
    select
        k.entry_id + coalesce(s.id_offset, 0) as entry_id,
        k.* exclude (entry_id, key_id, grade, bucket_source, name_suffix, follows_kind) -- noqa: RF02
        replace (coalesce(s.measure, k.measure) as measure),
        k.key_id + coalesce(s.id_offset, 0) as given_entry_id
    from risk_key as k
    left join sides as s on k.measure = s.given_measure

    union all by name

    select
        entry_id,
        risk_class,
        measure,
        bucket,
        name,
        curve,
        '' as location,
        tenor,
        seniority,
        rating,
        risk_weight,
        notch,
        attachment,
        detachment,
        nullif(amount_currency, (select input_run.currency from input_run)) as amount_currency,
        given_bucket,
        given_rating,
        rating as rating_word,
        entry_id as given_entry_id
    from risk_sheet_row
)

select
    e.*,
    case when c.name_use = 'unused' or not u.has_name then '' else e.name end as factor_name,
    case when c.bucket_kind = 'listed' then e.bucket else '*' end as rule_bucket,
    c.measure as charge_measure,
    x.curve is not null or (
        c.bucket_kind = 'foreign_currency' and e.bucket = p.reporting_currency
        and (c.measure != 'curvature' or p.fx_curvature_divisor = 1)
    ) as is_left_out,
    coalesce(m.is_exempt, false) as is_exempt
from entries as e
left join rule_charge as c on e.risk_class = c.risk_class and split_part(e.measure, '_', 1) = c.measure
left join rule_exclusion as x on e.risk_class = x.risk_class and c.measure = x.measure and e.curve = x.curve
left join rule_curve as u on e.risk_class = u.risk_class and e.measure = u.measure and e.curve = u.curve
left join rule_exemption as m on e.exemption = m.exemption and e.bucket = m.bucket
cross join rule_parameter as p
