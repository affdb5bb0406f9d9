-- The filled cells of one label in some sources.
select
    {%- if is_keyed %}
    k.*,
    r.row_id,
    r.amount,
    {%- endif %}
    r.source_id,
    r.source_row,
    r.{{ column }} as label
from {{ rows }} as r
{%- if is_keyed %}
inner join input_key as k on r.key_id = k.key_id
{%- endif %}
where r.source_id in (select unnest({{ sources }}::integer[])) and r.{{ column }} is not null
