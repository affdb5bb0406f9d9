-- The checks that a layout declares. A cell that cannot be read is null, and is not taken for a blank one.
{%- for check in checks %}
{%- if not loop.first %}
union all
{%- endif %}
select
    '{{ check.level }}' as level,
    '{{ check.code }}' as code,
    {{ check.message }} as message,
    source_id,
    source_row,
    '{{ check.column }}' as column_name
from typed
where ({{ check.condition }}) and {{ is_readable if "is null" in check.condition else "true" }}
{%- endfor %}
