-- Store each key with the words of its shape. A number that plays no part is dropped.
insert into input_key by name
select
    k.key_id,
    {%- for name in words %}
    s.{{ name }},
    {%- endfor %}
    k.risk_weight,
    {%- for name in numbers %}
    case when s.uses_{{ name }} then k.{{ name }} end as {{ name }},
    {%- endfor %}
    coalesce(
        case s.name_column
            {%- for name in stand_ins %}
            when '{{ name }}' then k.{{ name }}
            {%- endfor %}
            else k.name
        end,
        ''
    ) as name
from typed_key as k
left join key_shape as s on k.shape_id = s.shape_id
