-- Store each key under its kind: the words of its shape, and its numbers. A number that plays no part is dropped.
with named as materialized (
    select
        k.key_id,
        k.shape_id,
        k.risk_weight,
        {%- for name in numbers %}
        case when s.uses_{{ name }} then k.{{ name }} end as {{ name }},
        {%- endfor %}
        case s.name_column
            when 'name' then k.name
            {%- for name in stand_ins %}
            when '{{ name }}' then k.{{ name }}
            {%- endfor %}
            else k.name
        end as name
    from typed_key as k
    left join key_shape as s on k.shape_id = s.shape_id
),

first_keys as (
    select
        shape_id,
        risk_weight,
        {%- for name in numbers %}
        {{ name }},
        {%- endfor %}
        min(key_id) as kind_id
    from named
    group by all
),

kinds as (
    insert into input_kind by name
    select
        {%- for name in words %}
        s.{{ name }},
        {%- endfor %}
        f.* exclude (shape_id) -- noqa: RF02
    from first_keys as f
    left join key_shape as s on f.shape_id = s.shape_id
)

insert into input_key_record by name
select
    k.key_id,
    f.kind_id,
    coalesce(k.name, '') as name
from named as k
left join first_keys as f
    on
        k.shape_id = f.shape_id and k.risk_weight is not distinct from f.risk_weight
        {%- for name in numbers %}
        and k.{{ name }} is not distinct from f.{{ name }}
        {%- endfor %}
