-- A ladder's rows that give no amount, or whose amounts are in two places.
{%- set tenor, underlying = positions.get("tenor"), positions.get("underlying_tenor") %}
with judged as (
    select
        source_id,
        source_row,
        case
            when {{ is_ordinary }}
                then case
                    when regexp_matches(concat({% for at in tenors %}c{{ at }}, {% endfor %}''), '[1-9]')
                        then [
                            'warning', 'column-not-read',
                            'the row has its own amount or position, so its cells under the tenors are not read'
                        ]
                end
            when coalesce({% for at in tenors %}c{{ at }}, {% endfor %}null) is null
                then ['note', 'empty-row', 'the row has no amount under any tenor']
            {%- if tenor is not none and underlying is not none %}
            when c{{ tenor }} is not null and c{{ underlying }} is not null
                then ['error', 'repeated-column', 'the headings are tenors, and so are two of its cells; clear one']
            {%- endif %}
        end as fault
    from {{ rows }}
)

select
    fault[1] as level,
    fault[2] as code,
    fault[3] as message,
    source_id,
    source_row,
    null as column_name
from judged
where fault is not null
