-- A note if this run replaces one of its date whose capital, $1, was another.
insert into audit_finding by name
select
    'note' as level,
    'replaced-run' as code,
    'this run replaces one of the same date, whose capital was ' || $2 || '; `frtb sign` keeps a run' as message
from capital_total
where portfolio = '(all)' and abs(total - $1) >= 0.005
