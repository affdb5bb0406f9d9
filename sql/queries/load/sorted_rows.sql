-- Each row read, as data, a blank row, the header again or a Total row. A Total row has such a label and no other word.
{%- macro blank(at) %}regexp_full_match(coalesce(c{{ at }}, ''), '[\s\xa0\x{2000}-\x{200a}\x{202f}\x{3000}]*'){% endmacro %}
{%- macro total(at) %}coalesce(regexp_full_match(c{{ at }}, '{{ total_label }}'), false){% endmacro %}
select
    *,
    case
        when
            {%- for at in needed | reverse %}
            {{ "and " if not loop.first }}lower(trim(c{{ at }}, ' "' || chr(65279))) = getvariable('titles')[{{ at + 1 }}]
            {%- endfor %}
            then 'header'
        {%- for at in words %}
        when
            not {{ blank(at) }}
            and not {{ total(at) }}
            then 'data'
        {%- endfor %}
        when
            {%- for at in headed %}
            {{ "and " if not loop.first }}{{ blank(at) }}
            {%- endfor %}
            then 'blank'
        when
            {%- for at in words %}
            {{ "+ " if not loop.first }}{{ total(at) }}::integer
            {%- endfor %}
            > 1 then 'data'
        when
            {%- for at in headed %}
            {{ "or " if not loop.first }}{{ total(at) }}
            {%- endfor %}
            then 'total'
        else 'data'
    end as verdict
from read_rows
