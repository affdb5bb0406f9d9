-- The candidates that have, in its spelling, each value that a line wants. A shape is the cells that a line fills.
insert into selected_row
with spellings as materialized (
    select distinct
        s.text,
        coalesce(nullif(s.spelling, ''), '(blank)') as spelling
    from {{ spelled }} as s
)
{% for shape in shapes %}
{{ "union" if not loop.first }}
select{{ " distinct" if shapes | length == 1 }}
    w.line,
    c.row_id,
    c.entry_id
from wanted as w
{%- for at in shape %}
inner join spellings as s{{ at }} on w.key_{{ at }} = s{{ at }}.spelling
{%- endfor %}
inner join candidate as c
    on
        {%- for at in shape %}
        {{ "and " if not loop.first }}s{{ at }}.text is not distinct from c.key_{{ at }}
        {%- endfor %}
where true{% for at in range(count) if at not in shape %} and w.key_{{ at }} is null{% endfor %}
{%- endfor %}
