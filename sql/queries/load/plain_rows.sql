-- One pass over a risk table: its rows go to input_risk_record in their order, its distinct keys to raw_key, and the
-- dates that are not ISO to guessed_date. The first amount or date that is not plain stops it.
create or replace temp table raw_key (
    key_id bigint{% for at in wanted.key_positions %}, c{{ at }} varchar{% endfor %}
);
create or replace temp table guessed_date (written varchar, maturity date);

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
    from ({{ wanted.relation.query }}) as t
),

checked as materialized (
    select
        t.* replace (
            case
                when abs(t.amount) <= {{ most }} or {{ is_blank }} then t.amount
                else error('not a plain amount')
            end as amount,
            case
                when {{ maturity or "null" }} is null then null
                when t.maturity between '{{ earliest }}' and '9999-12-31' then t.maturity
                else error('{{ no_date }}')
            end as maturity
        )
    from parsed as t
),

stored_keys as (
    insert into raw_key
    select
        key_id{% for at in wanted.key_positions %},
        nullif({{ as_text("c%d" % at) }}, '') as c{{ at }}{% endfor %}
    from checked
    group by key_id{% for at in wanted.key_positions %}, c{{ at }}{% endfor %}
),

stored_dates as (
    insert into guessed_date
    select distinct
        written,
        maturity
    from checked
    where written is not null
)

insert into input_risk_record by name
select
    t.key_id,
    {%- for column in wanted.carried %}
    {{ column }},
    {%- endfor %}
    {%- if wanted.relation.has_source_row %}
    t.source_row,
    {%- endif %}
    t.maturity,
    t.amount
from checked as t
