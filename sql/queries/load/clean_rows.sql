-- One pass over a risk table. Its rows go to their table in their order, and its distinct keys to raw_key. The dates
-- that are not ISO go to guessed_date, and the number of rows that are not clean to unclean_count.
create or replace temp table raw_key (
    source_id integer, key_id bigint{% for at in keys %}, c{{ at }} varchar{% endfor %}
);
create or replace temp table guessed_date (written varchar, maturity date);
create or replace temp table unclean_count (row_count bigint);

with parsed as (
    select
        t.*,
        {{ key_id }} as key_id,
        {{ amount }} as amount,
        {%- if formats %}
        case when {{ maturity }} not like '____-__-__' then {{ maturity }} end as written,
        case
            when {{ maturity }} like '____-__-__' then try_cast({{ maturity }} as date)
            when {{ maturity }} is not null then try_strptime({{ maturity }}, {{ formats }})::date
        end as maturity
        {%- else %}
        null::varchar as written,
        try_cast({{ maturity or "null" }} as date) as maturity
        {%- endif %}
    from ({{ relation.query }}) as t
    {%- if has_last_totals %}
    where t.c{{ keys[1] }} is not null
    {%- endif %}
),

checked as materialized (
    select
        t.*,
        coalesce(abs(t.amount) <= {{ most }}, {{ is_blank }})
        and coalesce(
            t.maturity between '{{ earliest }}' and '9999-12-31', {{ maturity or "null" }} is null or t.written is not null
        )
        {%- for at in labels %}
        and not {{ names_total("t.c%d" % at, total_label) }}
        {%- endfor %} as is_clean
    from parsed as t
),

stored_keys as (
    insert into raw_key
    select
        {{ rows.first_id }} as source_id,
        key_id{% for at in keys %},
        nullif({{ as_text("c%d" % at) }}, '') as c{{ at }}{% endfor %}
    from checked
    group by key_id{% for at in keys %}, c{{ at }}{% endfor %}
),

stored_dates as (
    insert into guessed_date
    select distinct
        written,
        maturity
    from checked
    where written is not null
),

counted as (
    insert into unclean_count
    select count(*) as row_count from checked
    where not is_clean
)

insert into {{ rows.header.layout.table }} by name
select
    t.key_id,
    {%- for column in carried %}
    {{ column }},
    {%- endfor %}
    {%- if relation.has_source_row %}
    t.source_row,
    {%- endif %}
    t.maturity,
    t.amount
from checked as t
