-- The book's entries that a candidate's rows may net with: those of the same name, and in its buckets those with none.
insert into input_risk_key by name
with added as (
    {%- for source in ("input_risk_key", "risk_sheet_row") %}
    select
        risk_class,
        lower(bucket) as bucket,
        lower(name) as name
    from {{ source }}
    {%- if loop.first %}
    union
    {%- endif %}
    {%- endfor %}
)

select
    e.entry_id as key_id,
    {{ columns }} -- noqa: LT05, LT09
from {{ base }}.risk_entry as e
where
    e.measure != 'notional' and not e.is_left_out
    and case
        when e.factor_name = ''
            then (e.risk_class, lower(e.bucket)) in (select (a.risk_class, a.bucket) from added as a)
        else lower(e.name) in (select a.name from added as a)
    end
