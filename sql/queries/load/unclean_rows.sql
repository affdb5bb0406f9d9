-- Whether the one pass met a row that is not clean. $1 is the heading of the first key.
select
    (select sum(u.row_count) from unclean_count as u) > 0
    or exists (
        select 1 from raw_key
        where c{{ keys[0] }} is null or c{{ keys[1] }} is null
    )
    or exists (
        select 1 from key_text
        where
            trim(c{{ keys[0] }}) = '' or trim(c{{ keys[1] }}) = '' or contains(lower(c{{ keys[0] }}), lower($1))
            {%- for at in keys %}
            or {{ names_total("c%d" % at, total_label) }}
            {%- endfor %}
    ) as is_unclean
