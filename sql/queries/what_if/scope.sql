-- The buckets that a what-if must calculate anew: those that added rows or any workbook row fall in, all of them if a
-- parameter sheet is added, and the small ones of the residual add-on. The others keep the run's figures.
create or replace temp table touched as
select
    risk_class,
    lower(bucket) as bucket
from input_risk_key
union
select
    risk_class,
    lower(bucket) as bucket
from risk_sheet_row
union
select
    risk_class,
    lower(bucket) as bucket
from run.main.input_risk_key
where
    measure = 'notional'
    or (select count(*) from input_parameter) > (select count(*) from run.main.input_parameter);

-- The run's keys in those buckets, and an added name's keys in any other, so that a name in two buckets is noticed.
insert into input_risk_key by name
select k.*
from run.main.input_risk_key as k
where
    (k.risk_class, lower(k.bucket)) in (select (touched.risk_class, touched.bucket) from touched)
    or lower(k.name) in (
        select lower(added.name) from input_risk_key as added
        where added.name != ''
    )
