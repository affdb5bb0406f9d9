-- Every warning and note of the run, with its place.
-- Grain: one row a finding. Source: the loaders and the audit_ steps.
-- Stored: the checks run once.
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
),

-- Two selects, since each alone can skip the blocks of rows that have no such value.
matured as (
    select * from risk_row
    where measure = 'jtd' and maturity <= (select input_run.as_of from input_run)
    union all
    select * from risk_row
    where measure = 'jtd' and years_left = 0
),

raised as (
    select
        w.level,
        w.code,
        r.source_id,
        r.source_row,
        w.column_name,
        w.message
    from flagged as w
    inner join risk_row as r on w.entry_id = r.entry_id
    qualify
        w.subject is null
        or row_number() over (partition by w.code, w.subject order by r.source_id, r.source_row, w.message) = 1

    union all

    select
        'warning' as level,
        'matured' as code,
        r.source_id,
        r.source_row,
        'maturity' as column_name,
        printf(
            '"%s" %s; it takes the least year fraction, %g',
            r.name, coalesce('matured on ' || r.maturity, 'has no time left'), r.year_fraction
        ) as message
    from matured as r

    union all

    select
        'warning' as level,
        code,
        source_id,
        source_row,
        column_name,
        message
    from (
        select * from audit_sheet_warning
        union all
        select * from audit_feed_warning
    ) as of_rows
)

select
    level,
    code,
    message,
    file,
    sheet,
    "row",
    "column",
    cell
from input_finding

union all

select
    r.level,
    r.code,
    r.message,
    s.file,
    s.sheet,
    r.source_row as "row",
    c.header as "column",
    c.letter || r.source_row as cell
from raised as r
left join input_source as s on r.source_id = s.source_id
left join input_column as c on r.source_id = c.source_id and r.column_name = c.column_name
