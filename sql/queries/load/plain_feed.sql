-- A feed's rows that are surely data.
select * from {{ rows }}
where
    case
        when c0 between '!' and '~' then not c0 ilike '{{ title }}%'
        else regexp_matches(concat({% for at in range(1, width) %}c{{ at }}, {% endfor %}''), '[!-~]') and c0 is null
    end
    {%- for at in range(width) %}
    and not {{ names_total("c%d" % at, total_label) }}
    {%- endfor %}
