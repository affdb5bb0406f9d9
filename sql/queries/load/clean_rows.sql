-- One pass over a risk table. Its rows go to their table in their order, and its distinct keys to raw_key. The dates
-- that are not ISO go to guessed_date, and the number of rows that are not clean to unclean_count.
create or replace temp table raw_key (
    source_id integer, key_id bigint{% for at in keys %}, c{{ at }} varchar{% endfor %}
);
create or replace temp table guessed_date (written varchar, maturity date);
create or replace temp table unclean_count (row_count bigint);

-- One text is far quicker to hash, group and search than several, so those of a key are joined, and so are the labels.
with joined as (
    select
        t.*,
        concat(''{% for at in texts %}, t.c{{ at }}, chr(0){% endfor %}) as key_texts,
        concat(''{% for at in labels %}, t.c{{ at }}{% endfor %}) as label_texts
    from ({{ relation.query }}) as t
    {%- if has_last_totals %}
    where t.c{{ keys[1] }} is not null
    {%- endif %}
),

parsed as (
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
    from joined as t
),

checked as materialized (
    select
        t.*,
        coalesce(abs(t.amount) <= {{ most }}, {{ is_blank }})
        and coalesce(
            t.maturity between '{{ earliest }}' and '9999-12-31', {{ maturity or "null" }} is null or t.written is not null
        )
        {%- if labels %}
        and case
            when
                {{ may_name_total("t.label_texts") }}
                then
                    {%- for at in labels %}
                    {{ "and " if not loop.first }}not {{ names_total("t.c%d" % at, total_label) }}
                    {%- endfor %}
            else true
        end
        {%- endif %} as is_clean
    from parsed as t
),

distinct_keys as (
    select
        key_id,
        {%- for at in keys if at not in texts %}
        c{{ at }},
        {%- endfor %}
        string_split(key_texts, chr(0)) as parts
    from checked
    group by key_id, key_texts{% for at in keys if at not in texts %}, c{{ at }}{% endfor %}
),

stored_keys as (
    insert into raw_key
    select
        {{ rows.first_id }} as source_id,
        case when len(parts) = {{ texts | length + 1 }} then key_id else error('a key holds a NUL') end as key_id
        {%- for at in keys %},
        nullif({{ "parts[%d]" % (texts.index(at) + 1) if at in texts else as_text("c%d" % at) }}, '') as c{{ at }}
        {%- endfor %}
    from distinct_keys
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
