-- Copy the operands and trades of the rows that stay. Where rows get new ids, each moves up by those dropped before it.
{%- for table, names in tables.items() %}
insert into {{ table }}
{%- if new_ids %}
with gaps as (
    select
        row_id,
        row_number() over (order by row_id) as dropped_before
    from {{ dropped }}
    where {{ is_of_risk_table("row_id") }}
)
{% endif %}
select
    {%- if new_ids %}
    t.row_id - coalesce(d.dropped_before, 0) as row_id,
    {%- else %}
    t.row_id,
    {%- endif %}
    {%- for name in names %}
    {{ "null as " ~ name if name in cleared else "t." ~ name }}{{ "," if not loop.last }}
    {%- endfor %}
from {{ run }}.main.{{ table }} as t
{%- if new_ids %}
asof left join gaps as d on t.row_id > d.row_id
{%- endif %}
{%- if dropped %}
where t.row_id not in (select x.row_id from {{ dropped }} as x)
{%- endif %}
order by t.row_id;
{%- endfor %}
