-- Every warning and note of the run, with its place.
-- Grain: one row a finding. Source: the loaders and the audit_ steps.
-- Stored: the checks run once.
with default_risks as (
    select distinct
        given_entry_id,
        coalesce(index_name, name) as name
    from risk_entry
    where measure = 'jtd'
),

-- Two selects, since each alone can skip the blocks of rows that have no such value.
matured as (
    select * from risk_amount
    where maturity <= (select input_run.as_of from input_run)
    union all
    select * from risk_amount
    where years_left = 0
),

of_amounts as (
    select
        w.level,
        w.code,
        r.row_id,
        r.source_row,
        w.column_name,
        w.subject,
        w.message
    from audit_entry_finding as w
    inner join risk_amount as r on w.given_entry_id = r.entry_id

    union all

    select
        'warning' as level,
        'matured' as code,
        r.row_id,
        r.source_row,
        'maturity' as column_name,
        null as subject,
        printf(
            '"%s" %s; it takes the least year fraction, %g',
            d.name, coalesce('matured on ' || r.maturity, 'has no time left'), r.year_fraction
        ) as message
    from matured as r
    inner join default_risks as d on r.entry_id = d.given_entry_id
),

placed as (
    select
        a.* replace ({{ row_in_source("a.source_row", "a.row_id") }} as source_row),
        s.source_id
    from of_amounts as a
    inner join input_block as s
        on {{ in_source("a.row_id") }}
),

raised as (
    select
        level,
        code,
        source_id,
        source_row,
        column_name,
        message
    from placed
    qualify
        subject is null or row_number() over (partition by code, subject order by source_id, source_row, message) = 1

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

    union all

    select * from audit_position_warning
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
