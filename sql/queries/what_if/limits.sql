-- The limits of the portfolio in question, which here is the whole.
insert into input_limit
select
    '(all)' as portfolio,
    risk_class,
    limit_amount,
    source_id,
    source_row
from run.main.input_limit
where portfolio = getvariable('portfolio')
