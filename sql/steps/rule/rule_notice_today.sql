-- The warnings and notes that the rules ask for on the run's date.
-- Grain: code. Source: the paragraphs of rule_notice.
select n.*
from rule_notice as n
cross join input_run as r
where r.as_of between coalesce(n.first_day, r.as_of) and coalesce(n.last_day, r.as_of)
