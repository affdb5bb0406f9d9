-- Let each typed row of the issuers stand once for each of its ids. A cell such as a dash or N/A is no id.
create or replace temp table typed as
with listed as (
    select
        *,
        list_filter(
            [
                struct_pack(id := id, is_ticker := false)
                {%- for at, is_ticker in id_columns.items() %},
                struct_pack(
                    id := nullif(regexp_replace(trim(c{{ at }}), '(?i)^([^\pL\pN]*|#?n/a.*|null|none)$', ''), ''),
                    is_ticker := {{ is_ticker | lower }}
                )
                {%- endfor %}
            ],
            lambda one: struct_extract(one, 'id') is not null
        ) as ids
    from typed
),

spread as (
    select
        * exclude (ids),
        unnest(if(len(ids) > 0, ids, [null])) as one
    from listed
)

select
    * exclude (one) replace (struct_extract(one, 'id') as id),
    struct_extract(one, 'is_ticker') as is_ticker
from spread
