-- Entries that the rules cast doubt on: an unknown currency or a metal, too many basis curves, a zero weight that is
-- out of place or missing, an exemption, or an index as an obligor. Where subject is set, only its first row is
-- reported.
-- Grain: code, entry_id. Source: ISO 4217, and the paragraphs of rule_notice.
-- Stored: so that it runs beside the calculation, not after it.
with codes as (
    select
        entry_id,
        risk_class,
        unnest(['bucket', 'bucket', 'amount_currency']) as column_name,
        unnest([
            case when risk_class in ('GIRR', 'FX') then left(bucket, 3) end,
            case when risk_class = 'FX' then nullif(substr(bucket, 4), '') end,
            amount_currency
        ]) as currency
    from risk_entry
    where risk_class in ('GIRR', 'FX') or amount_currency is not null
),

basis_curves as (
    select
        entry_id,
        bucket,
        count(distinct name) over (partition by bucket) as curve_count
    from risk_entry
    where risk_class = 'GIRR' and measure = 'delta' and curve = 'basis'
)

select
    'warning' as level,
    'no-such-currency' as code,
    c.entry_id,
    c.column_name,
    c.currency as subject,
    c.currency || ' is not in ISO 4217; it counts as a currency of its own' as message
from codes as c
anti join rule_currency as k on c.currency = k.currency
where c.currency is not null

union all

select
    n.level,
    n.code,
    b.entry_id,
    'name' as column_name,
    b.bucket as subject,
    printf('%s has %d basis curves; %s (%s)', b.bucket, b.curve_count, n.message, n.paragraph) as message
from basis_curves as b
inner join rule_notice_today as n on n.code = 'many-basis-curves' and b.curve_count > try_cast(n.value as integer)

union all

select
    n.level,
    n.code,
    e.entry_id,
    case when e.stated_weight is null then 'rating' else 'risk_weight' end as column_name,
    e.name as subject,
    printf('"%s" is among the %s and weighs 0; %s (%s)', e.name, e.bucket, n.message, n.paragraph) as message
from drc_entry as e
inner join rule_notice_today as n on n.code = 'zero-weight' and e.bucket = n.value
anti join risk_issuer as i on e.name = i.issuer and i.exempt and i.sector = 'government_backed'
where e.risk_class = 'DRC_NS' and e.risk_weight = 0

union all

select
    n.level,
    n.code,
    e.entry_id,
    'rating' as column_name,
    e.name as subject,
    printf('the sovereign "%s" is rated %s; %s (%s)', e.name, e.rating, n.message, n.paragraph) as message
from drc_entry as e
inner join rule_notice_today as n
    on n.code = 'sovereign-not-zero' and list_contains(string_split(n.value, '|'), e.rating)
where e.risk_class = 'DRC_NS' and e.bucket = 'sovereigns' and e.risk_weight > 0

union all

select
    'note' as level,
    'zero-is-no-grade' as code,
    e.entry_id,
    'rating' as column_name,
    e.name as subject,
    printf('"%s" counts as investment grade, but zero is only a default risk weight (MAR22.7); ', e.name)
    || 'give its credit rating' as message
from risk_entry as e
semi join rule_bucket_word as w on e.risk_class = w.risk_class and e.bucket = w.bucket and w.grade = 'investment'
anti join rule_bucket_word as n on e.risk_class = n.risk_class and e.given_bucket = n.word and n.numbering != 'sector'
where e.rating_word = 'zero'

union all

select
    n.level,
    n.code,
    c.entry_id,
    c.column_name,
    c.currency as subject,
    printf('%s counts as a currency; %s (%s)', c.currency, n.message, n.paragraph) as message
from codes as c
inner join rule_notice_today as n
    on n.code = 'metal-as-currency' and list_contains(string_split(n.value, '|'), c.currency)
where c.risk_class = 'FX' and c.column_name = 'bucket'

union all

select
    n.level,
    n.code,
    e.entry_id,
    'bucket' as column_name,
    e.bucket as subject,
    printf('"%s" is a bucket of its own; %s (%s)', e.bucket, n.message, n.paragraph) as message
from risk_entry as e
inner join rule_notice_today as n on n.code = 'corporates-by-region' and starts_with(lower(e.bucket), n.value)
where e.risk_class = 'DRC_SNC' and not regexp_matches(e.bucket, '(?i)\bsmes?\b|\bclos?\b|loan')
qualify min(e.bucket) over () != max(e.bucket) over ()

union all

select
    n.level,
    n.code,
    e.entry_id,
    'rrao_exemption' as column_name,
    e.exemption as subject,
    printf('%s rows are exempt here, but %s (%s)', e.exemption, n.message, n.paragraph) as message
from risk_entry as e
inner join rule_notice_today as n on n.code = 'exemption-in-doubt' and e.exemption = n.value
where e.is_exempt

union all

select
    'note' as level,
    'index-as-obligor' as code,
    e.entry_id,
    'name' as column_name,
    e.name as subject,
    printf('"%s" is in an index bucket, but is one obligor for default risk; ', e.name)
    || 'list it in --constituents to look through it (MAR22.5)' as message
from risk_entry as e
where
    e.risk_class = 'DRC_NS' and e.name in (
        select x.name
        from risk_entry as x
        semi join rule_bucket as b
            on x.risk_class = b.risk_class and x.bucket = b.bucket and b.gamma_group like 'index%'
    )
