-- What a what-if takes from the run: net amounts in the buckets that it touches, and the figures of all others.
{%- if step == "risk_net" %}
select n.*
from run.main.risk_net as n
inner join input_risk_key as k on n.entry_id = k.key_id
semi join touched as t on k.risk_class = t.risk_class and lower(k.bucket) = t.bucket
anti join lessened as l on n.entry_id = l.key_id
where n.portfolio = '(all)'
{%- else %}
select b.*
from run.main.{{ step }} as b
anti join touched as t on b.risk_class = t.risk_class and lower(b.bucket) = t.bucket
where b.portfolio = '(all)'
{%- endif %}
