-- The rows whose amount, and trade if all the tables have one, stands in two tables, and how many each table has.
-- A row whose amount is worked out from other columns has none yet. The hash only narrows the search.
{%- set size = "coalesce(round(%s, %d), 0) + 0.0" % (column, decimals) %}
{%- set mark = "hash(%s, lower(%s))" % (size, trade) if trade else size %}
-- noqa: disable=RF02,RF05
create or replace temp table near_row as
{%- if run_rows %}
-- In a what-if, only the run has its own rows' labels.
with every_row as (
    select * from {{ rows }}
    where source_id >= {{ first }}
    union all by name
    select * from {{ run_rows }}
    anti join removed_row using (row_id)
)

select * from every_row
inner join table_number using (source_id)
where coalesce(round({{ column }}), 0) in (select coalesce(round({{ column }}), 0) from {{ table }});
{%- else %}
with twice as (
    select {{ mark }} as mark from {{ table }}
    group by all
    having count(*) > 1
)

select * from {{ rows }}
inner join table_number using (source_id)
where {{ mark }} in (select twice.mark from twice);
{%- endif %}

create or replace temp table suspect_row as
select * from near_row
window alike as (partition by {{ mark }})
qualify min("table id") over alike != max("table id") over alike;

select
    "table id",
    count(*) as row_count
from suspect_row
group by all
