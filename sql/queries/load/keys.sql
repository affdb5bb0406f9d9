-- Store each key with the words of its shape, and its numbers. A number that plays no part is dropped.
insert into input_key by name
select
    k.key_id,
    k.risk_weight,
    {%- for name in words %}
    s.{{ name }},
    {%- endfor %}
    {%- for name in numbers %}
    case when s.uses_{{ name }} then k.{{ name }} end as {{ name }},
    {%- endfor %}
    {%- if stand_ins %}
    coalesce(case s.name_column
        {%- for name in stand_ins %}
        when '{{ name }}' then k.{{ name }}
        {%- endfor %}
        else k.name
    end, '') as name
    {%- else %}
    coalesce(k.name, '') as name
    {%- endif %}
from typed_key as k
left join key_shape as s on k.shape_id = s.shape_id
