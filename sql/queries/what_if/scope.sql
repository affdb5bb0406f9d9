-- The buckets that a what-if must calculate anew: those that added, removed or any workbook rows fall in, all of them
-- if a parameter sheet is added, and the small ones of the residual add-on. The others keep the run's figures.
create table touched as
{%- for source in ("input_risk_key", "risk_sheet_row", "removed_row") %}
select
    risk_class,
    lower(bucket) as bucket
from {{ source }}
union
{%- endfor %}
select
    risk_class,
    lower(bucket) as bucket
from run.main.input_risk_key
{%- if not is_whole %}
where
    measure = 'notional'
    or (select count(*) from input_parameter) > (select count(*) from run.main.input_parameter)
{%- endif %};

create table lessened as
select distinct entry_id as key_id from removed_row
where entry_id >= 0;
{%- if has_removals %}

-- A key that loses rows is netted again from those that it keeps.
insert into input_risk_record by name
select {{ columns }}
from (
    select
        *,
        rowid as row_id
    from run.main.input_risk_record
) as r
semi join lessened as l on r.key_id = l.key_id
anti join removed_row as x on r.row_id = x.row_id;
{%- endif %}

-- The run's keys in those buckets, and an added name's keys in any other, so that a name in two buckets is noticed.
insert into input_risk_key by name
select k.*
from run.main.input_risk_key as k
where
    k.key_id not in (
        select lessened.key_id from lessened
        except
        select input_risk_record.key_id from input_risk_record
    )
    and (
        (k.risk_class, lower(k.bucket)) in (select (touched.risk_class, touched.bucket) from touched)
        or lower(k.name) in (
            select lower(added.name) from input_risk_key as added
            where added.name != ''
        )
    )
