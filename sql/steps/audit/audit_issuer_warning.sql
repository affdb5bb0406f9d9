-- Entries at odds with their issuer: another bucket than the issuer's, or a sovereign that may be exempt.
-- Grain: code, entry_id. Source: MAR21.51, MAR21.72, MAR22.7.
-- Stored: so that a run with no issuers does not plan it. Only with: input_issuer.
select
    'warning' as level,
    'bucket-against-issuer' as code,
    entry_id,
    'bucket' as column_name,
    concat_ws(' ', risk_class, bucket, name) as subject,
    printf('the stated %s bucket %s is used; the issuer "%s" gives %s', risk_class, bucket, name, issuer_bucket)
        as message
from risk_entry
where is_known_issuer and bucket != issuer_bucket

union all

select
    n.level,
    n.code,
    e.entry_id,
    'name' as column_name,
    e.name as subject,
    printf('"%s" bears default risk at %g; %s (%s)', e.name, e.risk_weight, n.message, n.paragraph) as message
from drc_entry as e
inner join risk_issuer as i on e.name = i.issuer
inner join rule_notice_today as n on n.code = 'member-state-not-exempt' and i.credit_sector = n.value
semi join risk_look_through as k on e.entry_id = k.entry_id and k.rating is null
anti join input_issuer as f on i.issuer_spelling = f.issuer_spelling and f.exempt is not null
where e.risk_class = 'DRC_NS' and e.stated_weight is null and e.risk_weight > 0
