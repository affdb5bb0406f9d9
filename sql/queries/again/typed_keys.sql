-- A run's keys as a loader has them once they are typed, so that their words can be read again.
select
    k.key_id,
    k.risk_class,
    k.measure,
    {{ bucket }} as bucket,
    {{ rating }} as rating,
    nullif(k.name, '') as name,
    nullif(coalesce(nullif(k.location, ''), k.curve), '') as curve,
    k.tenor,
    k.underlying_tenor,
    k.seniority,
    k.risk_weight,
    k.attachment,
    k.detachment,
    coalesce(k.amount_currency, if(k.has_currency, '{{ currency }}', null)) as amount_currency,
    k.unit as amount_unit,
    k.is_fx_cross::varchar as fx_cross,
    {%- if has_exemptions %}
    -- As it was written, since other rules may tell apart two words that the run's took for one.
    case
        when k.exemption is not null then coalesce((
            select min(w.rrao_exemption) from {{ run }}.main.input_risk_record as w
            where w.key_id = k.key_id
        ), k.exemption)
    end as rrao_exemption,
    {%- else %}
    k.exemption as rrao_exemption,
    {%- endif %}
    k.source_column
from {{ run }}.main.input_key as k
{%- if is_filtered %}
semi join input_risk_record as r on k.key_id = r.key_id
{%- endif %}
