-- A ladder as one row for each filled cell. The last step, which has no cell, is for an ordinary row.
create or replace temp view ladder_row as
with steps as (
    select
        *,
        {{ is_ordinary }} as is_ordinary,
        unnest(range(1, {{ tenors | length + 2 }})) as step,
        unnest([{% for at in tenors %}c{{ at }}, {% endfor %}null]) as cell
    from {{ rows }}
),

cells as (
    select
        *,
        [{{ headings }}][step] as heading,
        {{ origins }}[step] as origin
    from steps
    where if(is_ordinary, step > {{ tenors | length }}, cell is not null)
)

select
    source_id,
    source_row,
    {%- for value in values %}
    ({{ value }})::varchar as c{{ loop.index0 }},
    {%- endfor %}
    place * {{ tenors | length + 2 }} + step as place
from cells
