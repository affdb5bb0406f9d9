-- The cells that cannot be read, and those that are blank and may not be.
with cells as (
    select
        source_id,
        source_row,
        unnest([
            {%- for name, blank in blanks.items() %}
            coalesce({{ name }}_fault, if("{{ name }}" is null, {{ "'missing-value:%s'" % blank if blank else "null" }}, null)){{ "," if not loop.last }}
            {%- endfor %}
        ]) as fault,
        {{ column or "unnest(%s)" % (blanks | list) }} as column_name
    from {{ rows }}
)

select
    'error' as level,
    split_part(fault, ':', 1) as code,
    substr(fault, strpos(fault, ':') + 1) as message,
    source_id,
    source_row,
    column_name
from cells
where fault is not null
