-- Put a step's value in place of one level of --by or --separate, in the sources $1. chr(31) parts the levels.
{%- set id, own_id = ("key_id", "rowid") if table == "input_risk_record" else ("row_id", "row_id") %}
{%- set levels_after %}
{%- for at in range(1, levels + 1) %}
{%- set written = "split_part(%s.%s, chr(31), %d)" % (table, split, at) %}
        {{ "|| chr(31) || " if not loop.first }}{{ "coalesce(k.value, %s)" % written if at == level else written }}
{%- endfor %}
{%- endset %}
update {{ table }} set
    {{ split }} = ({{ levels_after }}
    )
from (
    select
        {{ id }},
        nullif(({{ value }})::varchar, '') as value
    from {{ step }}
) as k, input_block as s
where
    {{ table }}.{{ id }} = k.{{ id }} and s.source_id in (select unnest($1))
    and {{ in_source(table ~ "." ~ own_id) | replace(' and ', '\n    and ') }}
    and k.value != split_part({{ table }}.{{ split }}, chr(31), {{ level }})
