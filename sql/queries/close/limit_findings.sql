-- The limits that do not hold on the run's date, and those that do but name no portfolio of the run.
with judged as (
    select
        l.*,
        case
            when l.until < r.as_of then ['note', 'limit-expired', 'the limit ended on ' || l.until]
            when l.from_date > r.as_of then ['note', 'limit-not-begun', 'the limit begins on ' || l.from_date]
            when l.portfolio != '(all)' and l.portfolio not in (select p.portfolio from input_portfolio as p)
                then [
                    'warning', 'limit-without-portfolio',
                    printf('the run has no portfolio "%s", so it uses 0 of this limit; see --by', l.portfolio)
                ]
        end as finding
    from input_limit as l
    cross join input_run as r
)

select
    finding[1] as level,
    finding[2] as code,
    finding[3] as message,
    source_id,
    source_row,
    'portfolio' as column_name
from judged
where finding is not null
