-- Each row of the tables $1 as a list of texts, which is the same however the row was saved.
{%- macro plain(column) -%}
regexp_replace(lower(trim({{ column }}::varchar)), '(\.0+| 00:00:00)$', '')
{%- endmacro %}
-- noqa: disable=RF05
select
    "table id" as table_id,
    [
        {%- for column in labels %}
        -- Day and month in either order, since nothing here settles 01/02/2027.
        coalesce(
            list_transform(
                [try_strptime({{ plain(column) }}, [
                    '%Y-%m-%d', '%Y%m%d', '%Y/%m/%d', '%d/%m/%Y', '%m/%d/%Y', '%d.%m.%Y', '%d-%m-%Y', '%d-%b-%y',
                    '%d-%b-%Y'
                ])],
                lambda d: year(d) || list_sort([month(d), day(d)])::varchar
            )[1],
            {{ plain(column) }}
        ),
        {%- endfor %}
        {%- for column in operands %}
        -- A figure that stands in for a blank amount is rounded as an amount is.
        case when amount is null then coalesce(
            (round(try_cast(replace({{ column }}, ',', '.') as double), {{ decimals }}) + 0.0)::varchar, {{ column }}
        ) end,
        {%- endfor %}
        {%- for column, type in own.items() %}
        {%- if type == "DOUBLE" %}
        (round({{ column }}, {{ decimals if column == amount else 6 }}) + 0.0)::varchar{{ "," if not loop.last }}
        {%- else %}
        {{ plain(column) }}{{ "," if not loop.last }}
        {%- endif %}
        {%- endfor %}
    ] as content
from {{ rows }}
where list_contains($1, "table id")
