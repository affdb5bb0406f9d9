-- Spark's netted rows as a risk table, each with the Spark condition that finds its source rows. $names has Spark's
-- SQL for each key, and last for the amount. A sum shows the decimal mark $mark only if its rows had one, so that it
-- settles 1,234 exactly as they would have.
{%- macro equals(at, column) -%}
$names[{{ at }}] || ' = ' || chr(39) || regexp_replace({{ column }}, '([\\\x27])', '\\\1', 'g') || chr(39)
{%- endmacro %}
create or replace temp table netted_rows as
select
    {%- for column in keys %}
    {{ column }},
    {%- endfor %}
    {%- for at in operands %}
    c{{ at }},
    {%- endfor %}
    coalesce(lake_text, replace(if(has_fractions, amount::varchar, amount::hugeint::varchar), '.', $mark))
        as amount_text,
    lake_rows,
    lake_file,
    '"' || lake_text || '"' as lake_text,
    concat_ws(
        ' and ',
        {%- for column in keys %}
        case
            {%- if column == "maturity" %}
            when not keeps_maturity then null
            {%- endif %}
            when {{ column }} is null then $names[{{ loop.index }}] || ' is null'
            else {{ equals(loop.index, column) }}
        end,
        {%- endfor %}
        $names[-1] || case is_negative when true then ' like ''-%''' when false then ' not like ''-%''' end,
        case
            when lake_text = '' then $names[-1] || ' is null'
            else {{ equals(-1, "lake_text") }}
        end
    ) as lake_filter,
    amount
from arrow_rows
order by all
