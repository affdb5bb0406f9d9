-- Every finding about an entry, under the id that its input rows carry. Those of an index's constituents so meet each
-- row once.
-- Grain: one row a finding. Source: the audit_ steps.
-- Stored: where there is none, DuckDB then reads no input row for them.
with flagged as (
    select * from audit_weight_warning
    union all
    select * from audit_entry_warning
    union all
    select * from audit_rule_warning
    union all
    select * from audit_unit_warning
    union all
    select * from audit_issuer_warning
    union all
    select * from audit_index_warning
)

select
    w.* exclude (entry_id), -- noqa: RF02
    e.given_entry_id
from flagged as w
inner join risk_entry as e on w.entry_id = e.entry_id
