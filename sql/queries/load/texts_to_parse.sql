-- For each table and column, the texts that Python must parse. A column of numbers also gives a plain text with each
-- decimal mark, or all that have a point if some of those were stored as numbers and so prove nothing.
with marked as (
    select
        {{ rows.table_id }} as table_id,
        {%- for at, kind in columns %}
        t.c{{ at }} as text_{{ loop.index }},
        {{ kind.is_plain("t.c%d" % at) }} as is_plain_{{ loop.index }}{{ "," if not loop.last }}
        {%- endfor %}
    from {{ rows.view }} as t
)

select
    table_id,
    [
        {%- for at, kind in columns %}
        {%- set text, is_plain = "text_%d" % loop.index, "is_plain_%d" % loop.index %}
        [
            {%- set odd = "coalesce(list_distinct(list(%s) filter (where not %s)), [])" % (text, is_plain) %}
            {{ odd }}
            {%- for mark in ".," if kind.is_number and kind.plain != "false" %},
            {%- set shows = "filter (where %s and contains(%s, '%s') and not contains(%s, 'e'))" % (is_plain, text, mark, text) %}
            {%- if rows.stored %}
            coalesce(list({{ text }}) {{ shows }}, [])
            {%- else %}
            [coalesce(min({{ text }}) {{ shows }}, '')]
            {%- endif %}
            {%- endfor %}
        ]{{ "," if not loop.last }}
        {%- endfor %}
    ] as texts
from marked
group by table_id
