-- The workbook sheets of a class that --unit names. The flag is for risk tables alone.
with used as (
    select distinct risk_class from input_key
    where unit is null and measure in ('delta', 'curvature')
)

select
    if(u.risk_class in (select used.risk_class from used), 'note', 'warning') as level,
    'unit-not-used' as code,
    printf('--unit %s/delta=%s does not reach the workbook layouts, so these sensitivities ', u.risk_class, u.unit)
    || 'count as written; convert them, or give them as a risk table' as message,
    s.source_id,
    null as source_row,
    'sensitivity' as column_name
from input_source as s
inner join input_unit as u
    on
        (s.input_table, u.risk_class)
        in (('input_girr_sensitivity_record', 'GIRR'), ('input_csr_sensitivity_record', 'CSR_NS'))
where u.measure = 'delta' and u.unit != 'standard' and s.rows_read > s.rows_left_out and s.source_id >= {{ first }}
