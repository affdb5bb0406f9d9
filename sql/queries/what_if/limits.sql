-- The limits of the portfolio in question, which here is the whole.
insert into input_limit by name
select
    '(all)' as portfolio,
    risk_class,
    limit_amount,
    source_id,
    source_row,
    from_date,
    until
from run.main.input_limit
where portfolio = getvariable('portfolio')
