-- A what-if takes from the run the figures of the buckets that it does not touch.
select b.*
from run.main.{{ step }} as b
anti join touched using (risk_class, bucket)
where b.portfolio = '(all)'
