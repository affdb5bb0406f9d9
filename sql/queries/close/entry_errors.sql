-- audit_entry_error as findings. $1 is whether unknown issuers are accepted.
select
    * replace (
        message || case
            when code != 'unknown-issuer' then ''
            when $1 then '; it counts as other'
            else '; add it, give its bucket, or give --accept unknown-issuer'
        end as message
    ),
    if(code = 'unknown-issuer' and $1, 'warning', 'error') as level
from audit_entry_error
