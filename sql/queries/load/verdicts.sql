-- The rows that are not plainly data. $1 has the headings in lower case.
-- A Total row has such a label and no other word, or no measure. A row that has both is `named`: it is a subtotal only
-- if its figures add up, since an issuer may be called Total. A row with words in just one cell is `lone`: it is a
-- remark only if it stands below a blank row.
{%- macro blank(at) %}
case
    when c{{ at }} between '!' and '~' then false
    else regexp_full_match(coalesce(c{{ at }}, ''), '[\s\xa0\x{2000}-\x{200a}\x{202f}\x{3000}]*')
end
{%- endmacro %}
create or replace temp table verdict as
with marked as (
    select
        place,
        source_id,
        source_row,
        {%- for at in headed %}
        {{ blank(at) | trim | indent(8) }} as blank_{{ at }},
        {%- endfor %}
        concat({% for at in headed %}c{{ at }}{{ ", " if not loop.last }}{% endfor %}) as all_text,
        {%- for at in labelled %}
        {{ names_total("c%d" % at, total_label) }} as total_{{ at }},
        {%- endfor %}
        case
            when strlen(c{{ needed[0] }}) >= {{ least_length }}
                then
                    {%- for at in needed %}
                    {{ "and " if not loop.first }}lower(trim(coalesce(c{{ at }}, ''), ' "' || chr(65279))) = $1[{{ at + 1 }}]
                    {%- endfor %}
        end as is_header
    from {{ view }}
),

judged as (
    select
        place,
        source_id,
        source_row,
        case
            when is_header then 'header'
            when {% for at in headed %}{{ " and " if not loop.first }}blank_{{ at }}{% endfor %} then 'blank'
            {%- if may_have_remarks %}
            when
                {% for at in headed %}{{ " + " if not loop.first }}(not blank_{{ at }})::integer{% endfor %} = 1
                and regexp_matches(all_text, '\pL\pL') and not regexp_full_match(all_text, '{{ total_label }}')
                then 'lone'
            {%- endif %}
            {%- if labelled %}
            when not ({% for at in labelled %}{{ " or " if not loop.first }}total_{{ at }}{% endfor %}) then 'data'
            {%- if measure is not none %}
            when blank_{{ measure }} and ({% for at in labelled if at not in names %}total_{{ at }} or {% endfor %}false) then 'total'
            {%- endif %}
            {%- for at in words %}
            when not blank_{{ at }} and not total_{{ at }} then 'named'
            {%- endfor %}
            when {% for at in words %}total_{{ at }}::integer + {% endfor %}0 > 1 then 'named'
            else '{{ unworded }}'
            {%- endif %}
        end as verdict
    from marked
)

select * from judged
where verdict != 'data'
