-- Credit deltas that seem to be per basis point. In the standard's unit a bond's delta is several times its
-- jump-to-default amount. With five names or more that have both, under 1% of it is a sign of the wrong unit.
-- Grain: one row, or none. Source: MAR21.20.
with names as (
    select
        e.name,
        min(e.entry_id) filter (where e.measure = 'delta') as entry_id,
        sum(abs(n.amount)) filter (where e.measure = 'delta') as delta,
        sum(abs(n.amount)) filter (where e.measure = 'jtd') as jtd
    from risk_net as n
    inner join risk_entry as e on n.entry_id = e.entry_id
    where
        n.portfolio = '(all)' and {{ is_of_risk_table("e.entry_id") }}
        and ((e.risk_class = 'CSR_NS' and e.measure = 'delta') or (e.risk_class = 'DRC_NS' and e.seniority != 'equity'))
    group by e.name
)

select
    'warning' as level,
    'unit-looks-wrong' as code,
    arg_min(entry_id, name) as entry_id,
    'amount' as column_name,
    'unit' as subject,
    printf(
        'the CSR_NS deltas of %d names are %.2g%% of their jump-to-default amounts, so they seem to be per basis point',
        count(*), 100 * sum(delta) / sum(jtd)
    ) || '; if they are, give --unit CSR_NS/delta=per_bp' as message
from names
where delta is not null and jtd is not null
having count(*) >= 5 and sum(delta) < 0.01 * sum(jtd)
