-- The book's entries of the candidates' names. Default risk nets with them, and a name in two buckets is noticed.
select e.*
from {{ base }}.risk_entry as e
semi join risk_entry as added using (risk_class, name)
where e.name != ''
