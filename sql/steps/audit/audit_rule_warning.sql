-- Entries that the rules cast doubt on: an unknown currency, too many basis curves, or a zero weight that is out of
-- place or missing. Where subject is set, only its first row is reported.
-- Grain: code, entry_id. Source: ISO 4217, and the paragraphs of rule_notice.
with codes as (
    select
        entry_id,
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
inner join rule_notice_today as n on n.code = 'sovereign-not-zero' and list_contains(string_split(n.value, '|'), e.rating)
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
