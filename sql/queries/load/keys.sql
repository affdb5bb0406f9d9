-- Store each key under its kind: the words of its shape, and its numbers. A number that plays no part is dropped.
with named as (
    select
        k.key_id,
        k.shape_id,
        k.risk_weight,
        {%- for name in numbers %}
        case when s.uses_{{ name }} then k.{{ name }} end as {{ name }},
        {%- endfor %}
        case s.name_column
            {%- for name in stand_ins %}
            when '{{ name }}' then k.{{ name }}
            {%- endfor %}
            else k.name
        end as name
    from typed_key as k
    left join key_shape as s on k.shape_id = s.shape_id
),

keyed as materialized (
    select
        *,
        min(key_id) over (partition by shape_id, risk_weight, {{ numbers | join(", ") }}) as kind_id
    from named
),

kinds as (
    insert into input_kind by name
    select
        {%- for name in words %}
        s.{{ name }},
        {%- endfor %}
        k.* exclude (key_id, shape_id, name) -- noqa: RF02
    from keyed as k
    left join key_shape as s on k.shape_id = s.shape_id
    where k.key_id = k.kind_id
)

insert into input_key_record by name
select
    key_id,
    kind_id,
    coalesce(name, '') as name
from keyed
